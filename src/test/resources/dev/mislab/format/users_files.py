"""Saves one measurement in the ways that users do, rightly and wrongly, in the working folder."""

import zipfile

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
npz("zero.npz", Y=0 * Y)
npz("zero-c.npz", C=0 * C)
npz("empty.npz", Y=Y[:0])
npz("pickled.npz", Y=Y.astype(object))
npz("records.npz", Y=np.zeros(3, dtype=[("re", "f8"), ("im", "f8")]))
npz("half.npz", C=C.astype(np.float16))
npz("wrong-d.npz", D=np.ones((6, 5)))
npz("other-ms1.npz", ms1=(2, 3))
npz("newer.npz", format_version=2)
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
