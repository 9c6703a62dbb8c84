"""Drives a bench through ``mislab control``, and loads runs and results. See docs/control.md.

Positions and slots count from 1 and states from 0, as everywhere in mislab.
"""

from __future__ import annotations

import contextlib
import json
import os
import platform
import queue
import shutil
import socket
import subprocess
import tempfile
import threading
import time
import urllib.parse
import warnings
import weakref
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO, Mapping, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

__all__ = [
    "Bench", "MislabError", "MislabWarning", "Snapshot", "join", "load_result", "load_run", "start",
]

FilePath = Union[str, "os.PathLike[str]"]

_SILENCE_S = 30  # A server that is working sends a space ten times a second.
_IDLE_S = 5  # The server closes idle connections, though much later than this.
_START_S = 300
_END_S = 35
_EXPORT_S = 3600
_NEW_PROCESS_GROUP = 0x200  # The subprocess module names this flag only on Windows.


class MislabError(RuntimeError):
    """A request or command failed. Decide by ``code``; the message gives cause and remedy."""

    def __init__(self, message: str, code: str = "failed") -> None:
        super().__init__(message)
        self.code = code


class MislabWarning(UserWarning):
    """Something that bears on the numbers."""


@dataclass(frozen=True, eq=False)
class Snapshot:
    """The channel under one pattern at one place."""

    y: NDArray[np.complex128]  # rx x tx, and x frequencies from an analyser
    noise_variance: float  # of an entry of y; like the SNRs, NaN if it is not known
    snr_db: float
    antenna_snr_db: NDArray[np.float64]
    pilot_found: bool  # False in a null
    states: NDArray[np.int64]
    position: int | None
    simulated: bool
    findings: list[dict[str, str]]
    frequencies_hz: NDArray[np.float64] | None = None


class Bench:
    """A connection to ``mislab control``, from `start` or `join`.

    Each call returns when its step is done. Only `stop` may be called from another thread.
    The first step takes hold of the bench. If someone takes it over, the next step fails.
    """

    def __init__(self, url: str, server: subprocess.Popen[bytes] | None = None) -> None:
        self.url = url
        self._server = server
        self._link = _Link(url)
        self._told: set[str] = set()
        self._expected: dict[str, Any] = {}
        state = self.state()
        self.shape: tuple[int, int] = (state["ms1"]["rows"], state["ms1"]["columns"])
        self.elements: int = self.shape[0] * self.shape[1]
        self.levels: int = state["levels"]
        self.positions: int = state["positions"]
        _OPEN.add(self)

    def state(self) -> dict[str, Any]:
        """The place, the pattern, the sizes and the devices."""
        return self._link.call("state", None)

    def take_over(self) -> None:
        """Takes the bench from whoever holds it, and halts their move."""
        self._link.call("take", {})

    def home(self) -> None:
        """Homes the stage, or returns it to its mark if it cannot home."""
        self._go("home", {})

    def move(self, position: int | None = None, *,
             x_mm: float | None = None, y_mm: float | None = None) -> None:
        """Goes to a position or to machine coordinates, after homing if that is needed."""
        given = {"position": position, "x_mm": x_mm, "y_mm": y_mm}
        self._go("move", {name: value for name, value in given.items() if value is not None})

    def jog(self, dx_mm: float = 0, dy_mm: float = 0) -> None:
        """Moves by a step from where the stage is."""
        self._go("jog", {"dx_mm": dx_mm, "dy_mm": dy_mm})

    def stop(self) -> None:
        """Halts the stage, whoever set it moving."""
        link = _Link(self.url)
        try:
            link.call("stop", {})
        finally:
            link.close()

    def pattern(self, states: ArrayLike) -> None:
        """Latches a state for each element: a vector, row by row, or an array of `shape`."""
        self._latch({"states": np.asarray(states)})

    def beam(self, azimuth_deg: float, elevation_deg: float = 0, *,
             feed_azimuth_deg: float = 0, feed_elevation_deg: float = 0) -> NDArray[np.int64]:
        """Latches the pattern that steers a plane wave from the feed, and returns its states."""
        return np.array(self._latch({
            "azimuth_deg": azimuth_deg, "elevation_deg": elevation_deg,
            "feed_azimuth_deg": feed_azimuth_deg, "feed_elevation_deg": feed_elevation_deg}))

    def snapshot(self) -> Snapshot:
        """Measures the channel, and warns once of each thing that bears on it."""
        reply = self._measure("snapshot")
        if any(reply[name] != value for name, value in self._expected.items()):
            warnings.warn(
                "the pattern or the place is not the one that this script set last; another client"
                " has changed it, or the stage was stopped", MislabWarning, stacklevel=2)
        noise, snr_db = np.array([reply["noise_variance"], reply["snr_db"]], float).tolist()
        frequencies_hz = reply.get("frequencies_hz")
        return Snapshot(
            np.array(reply["y_re"]) + 1j * np.array(reply["y_im"]),
            noise, snr_db, np.array(reply["antenna_snr_db"], float),
            reply["pilot_found"], np.array(reply["states"]), reply["position"],
            reply["simulated"], reply["findings"],
            None if frequencies_hz is None else np.array(frequencies_hz))

    def meter(self) -> dict[str, Any]:
        """One reading of the page's meter, with the surface's path apart from the leakage."""
        return self._measure("meter")

    def close(self) -> None:
        """Lets go of the bench, and ends the server if `start` began it."""
        _OPEN.discard(self)
        if self._server is None and all(other.url != self.url for other in _OPEN):
            # A server that has ended has nothing to let go of.
            with contextlib.suppress(MislabError):
                self._link.call("release", {})
        self._link.close()
        if self._server is not None:
            _end(self._server)

    def __enter__(self) -> Bench:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _go(self, route: str, body: dict[str, Any]) -> None:
        reply = self._link.call(route, body)
        self._expected.update(x_mm=reply["x_mm"], y_mm=reply["y_mm"])

    def _latch(self, body: dict[str, Any]) -> Any:
        self._expected["states"] = self._link.call("pattern", body)["states"]
        return self._expected["states"]

    def _measure(self, route: str) -> dict[str, Any]:
        reply = self._link.call(route, {})
        for finding in reply["findings"]:
            if finding["severity"] != "note" and finding["code"] not in self._told:
                warnings.warn(finding["message"], MislabWarning, stacklevel=3)
        self._told = {finding["code"] for finding in reply["findings"]} - {"radio_restarted"}
        return reply


# The server takes all connections from one process for one client.
_OPEN: weakref.WeakSet[Bench] = weakref.WeakSet()


class _Link:
    """HTTP on one kept connection. http.client would take as long as the snapshot itself."""

    def __init__(self, url: str) -> None:
        address = urllib.parse.urlsplit(url.strip())
        if not (address.scheme == "http" and address.hostname and address.fragment.isalnum()):
            raise MislabError(
                "give the whole address that mislab control printed, with the part after #",
                "bad_request")
        self._address = (address.hostname, address.port or 80)
        self._host = address.netloc
        self._token = address.fragment
        self._open: tuple[socket.socket, BinaryIO] | None = None
        self._last_used = 0.0

    def call(self, route: str, body: dict[str, Any] | None) -> dict[str, Any]:
        data = "" if body is None else json.dumps(body, default=_plain)
        request = (
            f"{'GET' if body is None else 'POST'} /v1/{route}"
            f"?attended&client=Python+process+{os.getpid()} HTTP/1.1\r\n"
            f"Host: {self._host}\r\nAuthorization: Bearer {self._token}\r\n"
            f"Content-Type: application/json\r\nContent-Length: {len(data)}\r\n\r\n{data}")
        try:
            connection, incoming = self._connect()
            connection.sendall(request.encode())
            reply: dict[str, Any] = json.loads(self._read_body(incoming))
        except BaseException as failure:
            # After Ctrl-C this is what halts a move: the server sees that its client has gone.
            self.close()
            if isinstance(failure, (OSError, ValueError)):
                raise MislabError(
                    f"no answer from mislab control at {self._host} ({failure}); see whether it is"
                    " still running", "no_contact") from failure
            raise
        self._last_used = time.monotonic()
        if "error" in reply:
            raise MislabError(reply["error"], reply["code"])
        return reply

    def close(self) -> None:
        if self._open is not None:
            connection, incoming = self._open
            incoming.close()
            connection.close()
        self._open = None

    def _connect(self) -> tuple[socket.socket, BinaryIO]:
        if self._open is None or time.monotonic() - self._last_used > _IDLE_S:
            self.close()
            connection = socket.create_connection(self._address, _SILENCE_S)
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._open = (connection, connection.makefile("rb"))
        return self._open

    @staticmethod
    def _read_body(incoming: BinaryIO) -> bytes:
        length = None
        while (line := incoming.readline().lower()) != b"\r\n":
            if not line:
                raise ConnectionError("the connection was closed")
            if line.startswith(b"content-length:"):
                length = int(line.partition(b":")[2])
        if length is not None:
            return incoming.read(length)
        # A reply that has to wait comes in chunks, the last of them empty.
        chunks: list[bytes] = []
        while not chunks or chunks[-1]:
            if not (size := incoming.readline()):
                raise ConnectionError("the connection was closed")
            chunks.append(incoming.read(int(size, 16) + 2)[:-2])
        return b"".join(chunks)


def join(url: str) -> Bench:
    """Connects to a running ``mislab control``, by the address that it printed."""
    return Bench(url)


def start(campaign: FilePath, settings: Mapping[str, Any] | None = None) -> Bench:
    """Starts ``mislab control``, which ends with the `Bench` or with this process.

    ``settings`` replace those of the file, as in ``{"radio.frames": 8}``.
    """
    command = [_program(), "control", os.path.abspath(campaign), "--json", "--until-eof"]
    for key, value in (settings or {}).items():
        command += ["--set", f"{key}={json.dumps(value, default=_plain, ensure_ascii=False)}"]
    # Set apart from the terminal's signals, the server outlives a Ctrl-C that ends a step.
    windows = platform.system() == "Windows"
    server = subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=not windows,
        creationflags=_NEW_PROCESS_GROUP if windows else 0)
    try:
        return Bench(_outcome(_first_line(server))["url"], server)
    except BaseException:
        _end(server)
        raise


def load_run(folder: FilePath) -> dict[str, Any]:
    """A run's Y, C, positions and so on, checked and named as by ``mislab export``."""
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch, "run.npz")
        export = subprocess.run(
            [_program(), "export", os.path.abspath(folder), "--out", str(file), "--json"],
            stdout=subprocess.PIPE, timeout=_EXPORT_S, check=False)
        _outcome(export.stdout)
        return _load(file)


def load_result(path: FilePath) -> dict[str, Any]:
    """The arrays of an estimate, from a run folder or an .npz file: cascade, theta and so on."""
    file = Path(path, "result.npz") if os.path.isdir(path) else Path(path)
    if not file.is_file():
        raise MislabError(f"{file} does not exist; mislab estimate --out writes one", "bad_request")
    return _load(file)


def _load(file: Path) -> dict[str, Any]:
    with np.load(file) as stored:
        arrays = {name: stored[name] for name in stored.files}
    values = {name: array.item() if array.ndim == 0 else array for name, array in arrays.items()}
    if "findings" in values:
        values["findings"] = json.loads(values["findings"])
    told = str(values.get("warnings", "")).splitlines()
    if not values.get("trustworthy", True) or values.get("spoiled", False):
        told.insert(0, "these numbers are not trustworthy")
    for message in told:
        warnings.warn(message, MislabWarning, stacklevel=3)
    return values


def _plain(value: Any) -> Any:
    """What JSON can hold of a path, or of NumPy's arrays and scalars."""
    if isinstance(value, os.PathLike):
        return os.path.abspath(value)
    if isinstance(value, (np.ndarray, np.generic)):
        return value.tolist()
    raise MislabError(f"{value!r} is not a real number, text or a list of them", "bad_request")


def _program() -> str:
    """MISLAB_PROGRAM, or the launcher in this archive or checkout, or the one on the PATH."""
    home = Path(__file__).resolve().parent.parent
    named = os.environ.get("MISLAB_PROGRAM")
    launcher = "mislab.cmd" if os.name == "nt" else "mislab"
    usual = [str(home / "bin" / launcher), str(home / launcher), "mislab"]
    for candidate in [named] if named else usual:
        found = shutil.which(candidate)
        if found:
            return found
    raise MislabError("mislab was not found; set MISLAB_PROGRAM to the path of its launcher")


def _first_line(server: subprocess.Popen[bytes]) -> bytes:
    assert server.stdout is not None
    read_line = server.stdout.readline
    lines: queue.Queue[bytes] = queue.Queue()
    threading.Thread(target=lambda: lines.put(read_line()), daemon=True).start()
    # On Windows, Ctrl-C is heard only between two waits.
    for _ in range(10 * _START_S):
        with contextlib.suppress(queue.Empty):
            return lines.get(timeout=0.1)
    raise MislabError(f"mislab control did not start within {_START_S} s")


def _outcome(printed: bytes) -> dict[str, Any]:
    try:
        outcome: dict[str, Any] = json.loads(printed)
    except ValueError:
        raise MislabError("mislab gave no result; its reason is on standard error") from None
    if "error" in outcome:
        codes = {2: "bad_request", 3: "device_fault"}
        raise MislabError(outcome["error"], codes.get(outcome["exit_code"], "failed"))
    return outcome


def _end(server: subprocess.Popen[bytes]) -> None:
    """Closing its input lets the server halt the stage first, on any system."""
    assert server.stdin is not None and server.stdout is not None
    for step in (server.stdin.close, server.terminate, server.kill):
        step()
        try:
            server.wait(_END_S)
            break
        except subprocess.TimeoutExpired:
            continue
    server.stdout.close()
