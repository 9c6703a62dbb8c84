"""What the program has printed and stored, as Python objects."""

from __future__ import annotations

import html
import json
import os
import shutil
import tempfile
import warnings
import weakref
from pathlib import Path
from typing import Any, Iterable, Mapping

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .program import FilePath, MislabError, MislabWarning, call


class Scratch:
    """A folder for the files that stand for a caller's arrays. It goes with its last user."""

    def __init__(self) -> None:
        self.path = Path(tempfile.mkdtemp(prefix="mislab-"))
        weakref.finalize(self, shutil.rmtree, self.path, True)

    def save(self, name: str, arrays: Mapping[str, ArrayLike]) -> Path:
        values: dict[str, Any] = {key: np.asarray(value) for key, value in arrays.items()}
        for key, value in values.items():
            if value.dtype == object:
                raise MislabError(f"{key} is not an array of numbers", "bad_request")
        np.savez(self.path / name, **values)
        return self.path / name


class Outcome:
    """What a command found. Each field of its JSON, and each of its arrays, is an attribute.

    Where both have one name, such as ``theta``, the attribute is the array.
    """

    def __init__(self, fields: dict[str, Any], arrays: Mapping[str, Any] | None = None,
                 page: FilePath | None = None, scratch: Scratch | None = None) -> None:
        self.json = fields
        self.arrays = dict(arrays or {})
        self._page = None if page is None else Path(page)
        self._scratch = scratch

    def __getattr__(self, name: str) -> Any:
        arrays, fields = self.__dict__.get("arrays", {}), self.__dict__.get("json", {})
        if isinstance(arrays.get(name), np.ndarray):
            return arrays[name]
        for values in (fields, arrays):
            if name in values:
                return values[name]
        raise AttributeError(f"there is no {name}; there are {', '.join({**fields, **arrays})}")

    def __dir__(self) -> Iterable[str]:
        return {*super().__dir__(), *self.json, *self.arrays}

    def __repr__(self) -> str:
        shown = [
            f"{name}={self.json[name]!r}" for name in _HEADLINES if self.json.get(name) is not None]
        return f"<{type(self).__name__} {' '.join(shown)}>"

    def _repr_html_(self) -> str | None:
        page = self._report()
        if page is None:
            return None
        # The page's scripts run in a frame of their own, which cannot reach the notebook.
        return (
            '<iframe sandbox="allow-scripts allow-downloads" title="mislab"'
            ' style="width: 100%; height: 48em; border: 0"'
            f' srcdoc="{html.escape(page.read_text(encoding="utf-8"))}"></iframe>')

    def _report(self) -> Path | None:
        return self._page


_HEADLINES = (
    "verdict", "trustworthy", "simulated", "prediction_error_db", "changed", "confirmed",
    "position", "snapshots")


class Result(Outcome):
    """An estimate. Read `verdict` and `findings` before you publish its numbers."""

    verdict: str  # sound, limited or unsound
    trustworthy: bool
    simulated: bool
    findings: list[dict[str, str]]
    terms: list[str]
    prediction_error_db: float | None
    expected_nmse_db: float | None
    cascade: NDArray[np.complex128]  # (tx rx) x M, and x F for a band
    cascade_std: NDArray[np.float64]
    theta: NDArray[np.complex128]

    def __init__(self, fields: dict[str, Any], scratch: Scratch, source: Path,
                 source_options: Mapping[str, Any] | None = None) -> None:
        self.file = scratch.path / "result.npz"  # Its own, which no later run can replace.
        super().__init__(fields, read_arrays(self.file), fields.get("report"), scratch)
        self.source = source  # the run folder or array file that was fitted
        self.source_options = dict(source_options or {})

    def predict(self, C: ArrayLike, **arrays: ArrayLike) -> NDArray[np.complex128]:
        """Y for other patterns, S x M, with every term and no noise: rx x tx x S x U (x F).

        C holds complex gains, or whole numbers that are states. For all ones, say which with
        ``c_unit="gains"`` or ``"states"``. ``positions`` may choose some.
        """
        scratch = Scratch()
        patterns = scratch.save("patterns.npz", {"C": np.atleast_2d(C), **arrays})
        fields = call("predict", self.file, patterns=patterns, out=scratch.path / "Y.npz")
        warn(fields, known=self.json.get("warnings", ()))
        predicted: NDArray[np.complex128] = read_arrays(scratch.path / "Y.npz")["Y"]
        return predicted

    def save(self, file: FilePath, force: bool = False) -> None:
        """Writes the arrays as .npz or .mat, or the report as .html."""
        if Path(file).suffix.lower() != ".html":
            call("export", self.file, out=Path(file), force=force)
        elif Path(file).exists() and not force:
            raise MislabError(f"{file} exists; choose another name, or force=True", "bad_request")
        else:
            shutil.copyfile(self._report(), file)

    def _report(self) -> Path:
        if self._page is None:
            page = self.file.with_name("report.html")
            call("report", self.file, out=page)
            self._page = page
        return self._page


def load_run(folder: FilePath) -> dict[str, Any]:
    """A run's Y, C, positions and so on, checked and named as by ``mislab export``."""
    arrays = export(folder)
    warn(arrays)
    return arrays


def load_result(path: FilePath) -> dict[str, Any]:
    """The arrays of an estimate, from a run folder or an .npz file: cascade, theta and so on."""
    file = Path(path, "result.npz") if os.path.isdir(path) else Path(path)
    if not file.is_file():
        raise MislabError(f"{file} does not exist; mislab estimate --out writes one", "bad_request")
    arrays = read_arrays(file)
    warn(arrays)
    return arrays


def export(source: FilePath) -> dict[str, Any]:
    scratch = Scratch()
    call("export", source, out=scratch.path / "arrays.npz")
    return read_arrays(scratch.path / "arrays.npz")


def read_arrays(file: Path) -> dict[str, Any]:
    with np.load(file) as stored:
        arrays = {name: stored[name] for name in stored.files}
    values = {name: array.item() if array.ndim == 0 else array for name, array in arrays.items()}
    if "findings" in values:
        values["findings"] = json.loads(values["findings"])
    return values


def warn(values: Mapping[str, Any], known: Iterable[str] = ()) -> None:
    """Warns the caller's caller of all that a command's JSON or an array file says is amiss."""
    said = values.get("warnings", [])
    told = [line for line in (said.splitlines() if isinstance(said, str) else said)
            if line not in known]
    if not values.get("trustworthy", True) or values.get("spoiled", False):
        told.insert(0, "these numbers are not trustworthy")
    for message in told:
        warnings.warn(message, MislabWarning, stacklevel=3)
