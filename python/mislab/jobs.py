"""The program's commands as functions.

A keyword that a function does not name is an option of its command: ``frequency_hz=5.5e9`` is
``--frequency-hz 5.5e9``, and ``settings={"training.slots": 32}`` is ``--set``. A name from a
devices file, such as ``read=``, takes over that device.
"""

from __future__ import annotations

import json
import os
import shutil
from pathlib import Path
from typing import Any, Union

import numpy as np
from numpy.typing import ArrayLike

from .devices import FUNCTIONS, TOKEN_VARIABLE, Listener
from .program import FilePath, MislabError, Running, call, flags
from .results import Outcome, Result, Scratch, export, warn

Fitted = Union[Result, FilePath]

# What an array file may hold beside Y and C. Any other name is an option, so a typo is refused.
_ARRAYS = frozenset("""
    Y_check C_check D positions route noise_variance carrier_hz pitch_mm frequencies_hz c_unit
    phase_bits state_table simulated notes warnings findings gain_error band spoiled format_version
    settings C_states position_mm started_utc time_s true_G true_H true_D true_cascade true_theta
    true_states state_table_by_frequency kind""".split())
# The options that say how an array file is read, which every later command on it needs too.
_READING = (
    "ms1", "ms2", "kind", "column_major", "struct", "c_unit", "phase_bits", "frequency_hz")
_DEVICE_KEYS = (*FUNCTIONS, "frequencies_hz", "timeout_s")


def estimate(Y: ArrayLike | FilePath, C: ArrayLike | None = None, **options: Any) -> Result:
    """Fits Y (rx x tx x S x U) under the patterns C (S x M), or a run folder or an array file.

    Any other array of a measurement goes by its name, such as ``noise_variance=1e-9``.
    """
    if "out" in options:
        raise MislabError("estimate takes no out; call save on its result", "bad_request")
    scratch = Scratch()
    for layer in ("ms1", "ms2"):
        if np.ndim(options.get(layer, "")) > 0:
            size = np.ravel(options[layer]).astype(int)
            options[layer] = "x".join(map(str, size)) if size.any() else "none"
    if isinstance(Y, (str, os.PathLike)):
        if C is not None:
            raise MislabError(f"{Y} holds its own patterns; leave C out", "bad_request")
        source = Path(Y).absolute()
    elif C is None:
        raise MislabError("give the patterns C beside Y, as slots x elements", "bad_request")
    else:
        given = {name: options.pop(name) for name in _ARRAYS & set(options)}
        source = scratch.save("data.npz", {"Y": Y, "C": C, **_storable(given)})
    fields = call("estimate", source, out=scratch.path / "result.npz", **options)
    del fields["out"]
    warn(fields)
    reading = {name: options[name] for name in _READING if name in options}
    return Result(fields, scratch, source, reading)


def run(campaign: FilePath, out: FilePath, **options: Any) -> Result:
    """Measures a campaign into the folder ``out``, and estimates."""
    fields = _on_bench("run", campaign, out=Path(out), **options)
    warn(fields)
    return _fitted_run(fields, out)


def resume(folder: FilePath, **options: Any) -> Outcome:
    """Finishes what `run` or `measure` began, and returns what that would have."""
    fields = _on_bench("resume", folder, **options)
    warn(fields)
    return _readings(fields, folder) if "readings" in fields else _fitted_run(fields, folder)


def measure(campaign: FilePath, out: FilePath, *, patterns: ArrayLike | FilePath | None = None,
            beams: tuple[float, float, int] | str | None = None,
            feed: tuple[float, float] | str | None = None, **options: Any) -> Outcome:
    """Records patterns (states, S x M) or beams (from, to, count) with no fit: Y and readings."""
    scratch = Scratch()
    if patterns is not None and not isinstance(patterns, (str, os.PathLike)):
        patterns = scratch.save("patterns.npz", {"patterns": np.atleast_2d(patterns)})
    fields = _on_bench(
        "measure", campaign, out=Path(out), patterns=patterns, beams=_joined(beams),
        feed=_joined(feed), **options)
    warn(fields)
    return _readings(fields, out)


def steer(fit: Fitted, **options: Any) -> Outcome:
    """Chooses the best ``states`` and ``position``.

    With a run's folder or result, it also measures them on the bench, unless ``offline=True``.
    """
    if isinstance(fit, Result):
        measurable = fit.source.is_dir() and not options.get("offline")
        fit = fit.source if measurable else fit.file
    options.setdefault("offline", not os.path.isdir(fit))
    fields = _on_bench("steer", fit, **options)
    warn(fields)
    return Outcome(fields, {"states": np.array(fields["states"])})


def calibrate(*fits: Fitted, out: FilePath | None = None, **options: Any) -> Outcome:
    """Pools MS2's response from runs, array files or results, for ``calibration=`` later."""
    readings = [fit.source_options for fit in fits if isinstance(fit, Result)]
    # The command reads all its inputs in one way, and the data may not show a wrong numbering.
    if len({reading.get("column_major", "none") for reading in readings}) > 1:
        raise MislabError(
            "these fits differ in column_major; number their arrays in one way", "bad_request")
    for reading in readings:
        options = {**reading, **options}
    sources = [fit.source if isinstance(fit, Result) else fit for fit in fits]
    fields = call("calibrate", *sources, out=out and Path(out), **options)
    warn(fields)
    theta = np.array([complex(entry["re"], entry["im"]) for entry in fields["theta"]])
    return Outcome(fields, {"theta": theta})


def compare(a: Fitted | ArrayLike, b: Fitted, *, out: FilePath | None = None,
            **options: Any) -> Outcome:
    """Says what has ``changed`` between two results, or scores a cascade against a truth."""
    scratch = Scratch()
    if not isinstance(a, (Result, str, os.PathLike)):
        a = scratch.save("cascade.npz", {"cascade": a})
    page = Path(out) if out else scratch.path / "comparison.html"
    fields = call("compare", _stored(a), _stored(b), out=page, **options)
    warn(fields)
    _require_expectations(fields)
    return Outcome(fields, page=page if page.exists() else None, scratch=scratch)


def _on_bench(name: str, source: FilePath, **options: Any) -> dict[str, Any]:
    """Runs a command, and meanwhile serves it the caller's functions on the caller's thread."""
    given = {key: options.pop(key) for key in _DEVICE_KEYS if key in options}
    functions = {key: value for key, value in given.items() if value is not None}
    if not functions:
        return call(name, source, **options)
    for key in set(FUNCTIONS) & set(functions):
        if not callable(functions[key]):
            raise MislabError(f"{key} must be a function; give it without brackets", "bad_request")
    if options.get("devices"):
        raise MislabError("give either a devices file or functions, not both", "bad_request")
    listener = Listener(functions)
    words = flags({**options, "devices": listener.address})
    with listener.server, Running(
            [name, *words, os.path.abspath(source)], {TOKEN_VARIABLE: listener.token}) as running:
        listener.serve(running.is_alive)
        return running.outcome()


def _fitted_run(fields: dict[str, Any], folder: FilePath) -> Result:
    _require_expectations(fields)
    scratch = Scratch()
    shutil.copyfile(Path(folder, "result.npz"), scratch.path / "result.npz")
    return Result(fields, scratch, Path(folder).absolute())


def _readings(fields: dict[str, Any], folder: FilePath) -> Outcome:
    return Outcome(fields, export(folder), fields.get("report"))


def _stored(fit: Fitted) -> FilePath:
    """A run's folder has its settings too, so it stands for the result that it holds."""
    if not isinstance(fit, Result):
        return fit
    kept = fit.source / "result.npz"
    return fit.source if kept.is_file() and kept.read_bytes() == fit.file.read_bytes() else fit.file


def _require_expectations(fields: dict[str, Any]) -> None:
    unmet = [entry for entry in fields.get("expectations", ()) if not entry["met"]]
    if unmet:
        raise MislabError(
            "; ".join(f"{entry['name']} is not met: {entry['message']}" for entry in unmet),
            "expectation_unmet")


def _joined(parts: tuple[float, ...] | str | None) -> str | None:
    return parts if parts is None or isinstance(parts, str) else ":".join(map(str, parts))


def _storable(arrays: dict[str, Any]) -> dict[str, Any]:
    """Undoes what `load_run` does, so that ``estimate(**load_run(folder))`` works."""
    return {
        name: json.dumps(value) if isinstance(value, dict) or name == "findings" else value
        for name, value in arrays.items() if value is not None}
