"""Drives a bench by hand through ``mislab control``. See docs/control.md."""

from __future__ import annotations

import atexit
import contextlib
import json
import os
import queue
import socket
import subprocess
import threading
import time
import urllib.parse
import warnings
import weakref
from dataclasses import dataclass
from typing import Any, BinaryIO, Mapping

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import program
from .program import FilePath, MislabError, MislabWarning

_SILENCE_S = 30  # A server that is working sends a space ten times a second.
_IDLE_S = 5  # The server closes idle connections, though much later than this.
_START_S = 300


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
            _release(self.url)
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


def _release(url: str) -> None:
    # A server that has ended has nothing to let go of.
    with contextlib.suppress(MislabError), contextlib.closing(_Link(url)) as link:
        link.call("release", {})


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
        data = "" if body is None else json.dumps(body, default=program.plain)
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
    bench = Bench(url)
    # A script that never closes must not keep the next one waiting.
    atexit.register(_release, url)
    return bench


def start(campaign: FilePath, settings: Mapping[str, Any] | None = None, *,
          devices: FilePath | None = None) -> Bench:
    """Starts ``mislab control``, which ends with the `Bench` or with this process.

    ``settings`` replace those of the file, as in ``{"radio.frames": 8}``. ``devices`` names
    a devices file.
    """
    words = ["control", os.path.abspath(campaign), "--json", "--until-eof"]
    server = subprocess.Popen(
        program.command() + words + program.flags({"settings": settings, "devices": devices}),
        stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=program.environment(),
        **program.apart())
    try:
        return Bench(program.parse_outcome(_first_line(server))["url"], server)
    except BaseException:
        _end(server)
        raise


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


def _end(server: subprocess.Popen[bytes]) -> None:
    assert server.stdout is not None
    program.end(server)
    server.stdout.close()
