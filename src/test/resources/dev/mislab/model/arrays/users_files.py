"""Saves one measurement in the ways that users do, rightly and wrongly, in the working folder."""

import struct
import zipfile

import h5py
import numpy as np
import scipy.io
import scipy.sparse

Y = np.arange(2 * 3 * 4 * 5).reshape(2, 3, 4, 5) * (1 - 2j) + (1 + 1j)
C = np.where(np.arange(4 * 6).reshape(4, 6) % 5 == 1, -1.0, 1.0)


def npz(name, **changes):
    arrays = {"Y": Y, "C": C, **changes}
    np.savez(name, **{key: value for key, value in arrays.items() if value is not None})


def mat(name, **changes):
    scipy.io.savemat(name, {"Y": Y, "C": C, **changes})


def declared(name, shape):
    with zipfile.ZipFile(name, "w") as archive, archive.open("Y.npy", "w") as member:
        header = {"descr": "<c16", "fortran_order": False, "shape": shape}
        np.lib.format.write_array_header_1_0(member, header)


def put73(group, key, value):
    """Stores a variable as MATLAB's -v7.3 does: reversed axes, and its class as an attribute."""
    if isinstance(value, dict):
        node, kind = group.create_group(key), "struct"
        for field, inner in value.items():
            put73(node, field, inner)
    else:
        text = isinstance(value, str)
        data = np.atleast_2d(np.array([ord(c) for c in value], "u2") if text else value).T
        kind = "char" if text else data.real.dtype.name.replace("float64", "double")
        if np.iscomplexobj(data):
            data = np.rec.fromarrays([data.real, data.imag], names="real,imag")
        node = group.create_dataset(key, data=data, compression="gzip" if data.size > 30 else None)
    node.attrs["MATLAB_class"] = np.bytes_(kind)


def mat73(name, variables):
    with h5py.File(name, "w", userblock_size=512) as file:
        file["elsewhere"] = h5py.ExternalLink("absent.h5", "/")
        file.create_group("day").attrs["MATLAB_class"] = np.bytes_("Weekday")
        for key, value in variables.items():
            put73(file, key, value)
    with open(name, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def element(kind, data):
    return struct.pack("<II", kind, len(data)) + data + bytes(-len(data) % 8)


def matrix(kind, *parts):
    return element(14, element(6, struct.pack("<II", kind, 0)) + b"".join(parts))


def head(name, rows=1, shape_type=5, name_type=1):
    return element(shape_type, struct.pack("<II", rows, 1)) + element(name_type, name)


def one_field(name, field, value):
    length = element(5, struct.pack("<I", 16))
    return matrix(2, head(name), length, element(1, field.ljust(16, b"\0")), value)


def opaque(name, kind):
    """An object as MATLAB saves it: a reference to its contents, or for an enumeration a struct."""
    words = struct.pack("<6I", 0xDD000000, 2, 1, 1, 1, 1)
    content = matrix(13, head(b"", 6), element(6, words))
    if kind != b"string":
        content = one_field(b"", b"ValueNames", content)
    return matrix(17, element(1, name), element(1, b"MCOS"), element(1, kind), content)


def mat_with(name, *variables):
    mat(name)
    with open(name, "ab") as file:
        file.write(b"".join(variables))


npz("plain.npz")
np.savez_compressed("compressed.npz", Y=Y, C=C)
npz("fortran.npz", Y=np.asfortranarray(Y), C=np.asfortranarray(C))
npz("single.npz", Y=Y.astype(np.complex64), C=C.astype(np.float32))
npz("big-endian.npz", Y=np.asfortranarray(Y).astype(">c8"), C=C.astype(">i2"))
npz("integer.npz", Y=Y.astype(">c16"), C=C.astype(np.int8), positions=np.arange(1, 6, dtype="u1"))
npz("extras.npz", C=C.astype(int), notes={"pickled": 1}, ms1="1x6", ms2=(1, 2))
with zipfile.ZipFile("version2.npz", "w") as archive:
    for key, value in {"Y": Y, "C": C}.items():
        with archive.open(key + ".npy", "w") as member:
            np.lib.format.write_array(member, value, version=(2, 0))
mat("scipy.mat", positions=np.arange(1, 6), notes={"a": "b"}, ms1="1x6")
mat("scipy-single.mat", Y=Y.astype(np.complex64), C=C.astype(np.int16))
scipy.io.savemat("scipy-compressed.mat", {"Y": Y, "C": C}, do_compression=True)
mat73("v73.mat", {"Y": Y, "C": C.astype("i1"), "ms1": "1x6", "other": {"a": 1.0}})
mat73("v73-struct.mat", {"lab": {"monday": {"Y": Y, "C": C}}})
scipy.io.savemat("in-struct.mat", {"lab": {"monday": {"Y": Y, "C": C, "ms1": "1x6"}, "n": 1}})
mat("workspace.mat", D=0.5, band=2.4e9, warnings={"on": 1}, ms2={"layer": 1})
scipy.io.savemat("two-structs.mat", {"a": {"Y": Y[:1], "C": C}, "b": {"Y": Y, "C": C}})

with_nan = Y.copy()
with_nan[1, 0, 2, 4] = np.nan
with_gap = Y.copy()
with_gap[..., 3] = 0
npz("no-c.npz", C=None, c=C)
npz("three-axes.npz", Y=Y[..., 0])
npz("transposed-c.npz", C=C.T)
npz("too-few-positions.npz", Y=Y[..., :3])
npz("positions-from-0.npz", positions=np.arange(5))
npz("half-positions.npz", positions=np.arange(5) + 0.5)
npz("nan.npz", Y=with_nan)
npz("gap.npz", Y=with_gap)
npz("all-nan.npz", Y=Y * np.nan)
npz("decibels.npz", Y=20 * np.log10(abs(Y)))
npz("siso.npz", Y=Y[0, 0])
mat("siso.mat", Y=Y[0, 0])
npz("one-side.npz", Y=Y[0])
npz("logical.npz", C=C < 0)
npz("states.npz", C=2 * (C < 0), c_unit="states", phase_bits=2)
npz("degrees.npz", C=90 - 90 * C)
npz("radians.npz", C=np.angle(C))
npz("unconverted.npz", C=np.exp(1j * (90 - 90 * C)))
npz("zero.npz", Y=0 * Y)
npz("zero-c.npz", C=0 * C)
npz("empty.npz", Y=Y[:0])
npz("pickled.npz", Y=Y.astype(object))
npz("records.npz", Y=np.zeros(3, dtype=[("re", "f8"), ("im", "f8")]))
npz("half.npz", C=C.astype(np.float16))
npz("wrong-d.npz", D=np.ones((6, 5)))
npz("other-ms1.npz", ms1=(2, 3))
npz("newer.npz", format_version=3)
npz("route.npz", route=(1, 2, 2, 3, 4))
npz("times.npz", time_ns=np.array([2**60 + 1]), notes={"pickled": 1})
mat("rows.mat", notes=np.array(["one", "two"]))
np.save("one.npy", Y)
declared("huge.npz", (64, 64, 2**20, 2**40))
declared("hollow.npz", (64, 64, 128, 128))
mat("sparse.mat", C=scipy.sparse.csc_matrix(C))
mat("struct.mat", Y={"re": Y.real})
mat("nan.mat", Y=with_nan)
scipy.io.savemat("v4.mat", {"C": C}, format="4")
mat_with("enumeration.mat", opaque(b"day", b"Day"), one_field(b"s", b"day", opaque(b"", b"Day")))
mat_with("odd-types.mat", matrix(6, head(b"pitch_mm", 1, 6, 16), element(2, b"\x19")))
mat_with("strings.mat", opaque(b"ms2", b"string"), opaque(b"notes", b"string"))
mat73("wide.mat", {"log": {f"f{i}": 1.0 for i in range(1000)}, "lab": {"Y": Y, "C": C}})
