"""Serves Python functions to mislab as devices, by firmware-protocol/devices.md.

mislab runs this text for --devices FILE.py. A Listener serves the functions of a process that
starts mislab itself, such as a notebook.
"""
from __future__ import annotations

import atexit
import contextlib
import faulthandler
import hmac
import io
import json
import os
import queue
import secrets
import signal
import socket
import sys
import threading
import time
import traceback
import types
from typing import Any, Callable, Iterator, Mapping

TOKEN_VARIABLE = "MISLAB_DEVICES_TOKEN"
FUNCTIONS = ("set_pattern", "move", "home", "position", "stop", "read", "read_power_dbm", "close")
DEFAULT_TIMEOUT_S = 60
YIELD_S = 1  # for a function to give way to an interrupt
GRACE_S = 3  # for whatever still runs when the process is to end


class Abandoned(KeyboardInterrupt):
    """mislab no longer waits for this call."""


class Devices:
    """The user's functions, and the promises about stop() and close()."""

    def __init__(self, names: Mapping[str, Any], load: Callable[[], None] = lambda: None) -> None:
        self.names = names
        self.load = load
        self.moving = False
        self.closed = threading.Lock()

    def call(self, name: str, args: list[Any]) -> Any:
        if name == "describe":
            self.load()
            functions = [name for name in FUNCTIONS if callable(self.names.get(name))]
            return {"version": 1, "functions": functions, "timeout_s": self.timeout_s()}
        if name == "close" and not self.closed.acquire(blocking=False):
            return None
        if name not in FUNCTIONS or not callable(self.names.get(name)):
            raise NameError(f"there is no function {name}")
        self.moving |= name in ("move", "home")
        result = self.names[name](*args)
        if isinstance(result, (types.CoroutineType, types.GeneratorType)):
            raise TypeError(f"{name} has not run; define it without async and yield")
        self.moving &= name not in ("move", "home", "stop")
        if name in ("read", "read_power_dbm"):
            return reading(result, self.names.get("frequencies_hz"))
        return [float(mm) for mm in result] if name == "position" else None

    def timeout_s(self) -> float:
        return float(self.names.get("timeout_s", DEFAULT_TIMEOUT_S))

    def release(self, name: str) -> None:
        """Calls stop() or close() if it is due. Nobody is left to hear of a failure."""
        if callable(self.names.get(name)) and (self.moving or name == "close"):
            try:
                self.call(name, [])
            except Exception as error:
                print(users_traceback(error), file=sys.stderr)


def reading(values: Any, frequencies_hz: Any) -> dict[str, Any]:
    result = {"re": part(values, "real")}
    if is_complex(values):
        result["im"] = part(values, "imag")
    if frequencies_hz is not None:
        hz = frequencies_hz() if callable(frequencies_hz) else frequencies_hz
        result["frequencies_hz"] = part(hz, "real")
    return result


def part(values: Any, name: str) -> Any:
    """The real or imaginary parts of a number, a NumPy array, or lists of either."""
    if isinstance(values, (list, tuple, range)):
        return [part(value, name) for value in values]
    if not hasattr(values, name):
        raise TypeError(f"expected a number, a list or an array, but got {values!r:.60}")
    numbers = getattr(values, name)
    return numbers.tolist() if hasattr(numbers, "tolist") else float(numbers)


def is_complex(values: Any) -> bool:
    if isinstance(values, (list, tuple)):
        return any(map(is_complex, values))
    return isinstance(values, complex) or "complex" in str(getattr(values, "dtype", ""))


def users_traceback(error: BaseException) -> str:
    """One line, then the traceback without this module's frames."""
    trace = traceback.TracebackException.from_exception(error)
    ours = users_traceback.__code__.co_filename
    trace.stack[:] = [frame for frame in trace.stack if frame.filename != ours]
    lines = list(trace.format())
    return "".join(lines[-1:] + lines if len(lines) > 1 else lines).rstrip()


class Connection:
    """Runs calls on the calling thread, while a second thread listens for the next request."""

    def __init__(self, link: socket.socket, devices: Devices, on_stuck: Callable[[], None]) -> None:
        link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.link = link
        self.devices = devices
        self.on_stuck = on_stuck
        self.requests: queue.SimpleQueue[dict[str, Any] | None] = queue.SimpleQueue()
        self.latest: dict[str, Any] | None = None
        self.running: dict[str, Any] | None = None
        self.idle = threading.Event()
        self.ended = threading.Event()
        self.signalled = False
        self.on_main = threading.current_thread() is threading.main_thread()

    def serve(self) -> None:
        """Returns when mislab has hung up."""
        with self.link, self.interruptible():
            threading.Thread(target=self.listen, daemon=True).start()
            try:
                for request in iter(self.requests.get, None):
                    reply = self.answer(request)
                    with contextlib.suppress(OSError):
                        self.link.sendall(reply.encode() + b"\n")
            finally:
                self.devices.release("stop")
                with contextlib.suppress(OSError):
                    self.link.shutdown(socket.SHUT_RDWR)

    def answer(self, request: dict[str, Any]) -> str:
        name = request["call"]
        try:
            try:
                self.idle.clear()
                self.running = request
                if self.is_abandoned():
                    raise Abandoned("mislab waits no longer")
                result = self.devices.call(name, request.get("args", []))
            finally:
                self.running = None
                self.idle.set()
        except Abandoned as error:
            if self.latest is None:
                print(users_traceback(error), file=sys.stderr)
            return json.dumps({"id": request["id"], "error": "abandoned"})
        except Exception as error:
            return json.dumps({"id": request["id"], "error": users_traceback(error)})
        try:
            return json.dumps({"id": request["id"], "result": result}, allow_nan=False)
        except ValueError:
            return json.dumps({"id": request["id"], "error": "it returned NaN or infinity"})

    def is_abandoned(self) -> bool:
        """Short of the end, only motion is cut short: half a read could spoil the next one."""
        running, latest = self.running, self.latest
        if running is None or running is latest or running["call"] in ("stop", "close"):
            return False
        return running["call"] in ("move", "home") or latest is None or latest["call"] == "close"

    def listen(self) -> None:
        with contextlib.suppress(OSError, ValueError), self.link.makefile("rb") as lines:
            for line in lines:
                self.supersede(json.loads(line))
        self.ended.set()
        if not self.supersede(None) and not self.idle.wait(GRACE_S):
            self.on_stuck()

    def supersede(self, request: dict[str, Any] | None) -> bool:
        """Queues a request, interrupts the call before it, and tells whether that gave way."""
        self.latest = request
        gave_way = True
        if self.is_abandoned():
            if self.on_main:
                self.signalled = True
                if sys.platform == "win32":
                    signal.raise_signal(signal.SIGINT)
                else:
                    signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
            gave_way = self.idle.wait(YIELD_S)
            if not gave_way:
                # A library that blocks outside Python cannot be interrupted, but the stage moves.
                self.devices.release("stop")
        self.requests.put(request)
        return gave_way

    @contextlib.contextmanager
    def interruptible(self) -> Iterator[None]:
        def interrupted(number: int, frame: types.FrameType | None) -> None:
            ours, self.signalled = self.signalled, False
            if ours and self.is_abandoned():
                raise Abandoned("mislab waits no longer")
            if not ours and callable(usual):
                usual(number, frame)

        usual = signal.getsignal(signal.SIGINT)
        with contextlib.ExitStack() as stack:
            if self.on_main:
                signal.signal(signal.SIGINT, interrupted)
                stack.callback(signal.signal, signal.SIGINT, usual or signal.default_int_handler)
            yield


class Listener:
    """Serves functions to a mislab that has --devices ADDRESS, and the token in TOKEN_VARIABLE."""

    def __init__(self, names: Mapping[str, Any]) -> None:
        self.devices = Devices(names)
        self.server = socket.create_server(("127.0.0.1", 0))
        self.server.settimeout(0.1)
        self.address = f"tcp://127.0.0.1:{self.server.getsockname()[1]}"
        self.token = secrets.token_hex(16)

    def serve(self, running: Callable[[], bool]) -> None:
        """Serves while mislab is running. However it ends, stop() and close() are seen to."""
        try:
            while running():
                with contextlib.suppress(socket.timeout, ConnectionError):
                    link, _ = self.server.accept()
                    with link:
                        link.settimeout(GRACE_S)
                        expected = self.token.encode() + b"\n"
                        with link.makefile("rb", buffering=0) as first:
                            shown = first.readline(len(expected))
                        if hmac.compare_digest(shown, expected):
                            link.settimeout(None)
                            Connection(link, self.devices, lambda: None).serve()
        finally:
            self.server.close()
            self.devices.release("close")


class Unbreakable(io.FileIO):
    """Output that outlives mislab, so that a print() cannot keep stop() from stopping."""

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError:
            return len(data)


def end_children() -> None:
    if sys.platform != "win32":
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        os.killpg(os.getpid(), signal.SIGTERM)


def main(path: str) -> None:
    """Serves a devices file, in a process that never outlives the mislab that started it."""
    module = sys.modules["devices_file"] = types.ModuleType("devices_file")
    module.__file__ = path
    sys.argv = [path]
    sys.path.insert(0, os.path.dirname(path))

    def load() -> None:
        with open(path, "rb") as file:
            code = compile(file.read(), path, "exec", dont_inherit=True)
        try:
            exec(code, vars(module))
        except ImportError:
            print(f"This is {sys.executable}; MISLAB_PYTHON names another Python")
            raise

    def give_up() -> None:
        devices.release("close")
        end_children()
        os._exit(1)

    def watch() -> None:
        # This timer ends the process even if a library never lets Python run again.
        while not connection.ended.is_set():
            faulthandler.dump_traceback_later(devices.timeout_s() + 3 * GRACE_S, exit=True)
            time.sleep(1)

    # Ctrl-C is for mislab, which then stops the stage in good order.
    signal.signal(signal.SIGINT, lambda *_: None)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    if sys.platform != "win32" and os.getpgrp() != os.getpid():
        os.setsid()
    output = Unbreakable(2, "w", closefd=False)
    sys.stdout = sys.stderr = io.TextIOWrapper(output, "utf-8", "replace", write_through=True)
    faulthandler.enable()
    atexit.register(end_children)

    link = socket.create_connection(("127.0.0.1", int(os.environ.pop("MISLAB_DEVICES_PORT"))))
    link.sendall(os.environ.pop(TOKEN_VARIABLE).encode() + b"\n")
    devices = Devices(vars(module), load)
    connection = Connection(link, devices, give_up)
    threading.Thread(target=watch, daemon=True).start()
    try:
        connection.serve()
    finally:
        connection.ended.set()
        devices.release("close")
        # A library's own threads may keep Python from ending.
        timer = threading.Timer(GRACE_S, give_up)
        timer.daemon = True
        timer.start()


if __name__ == "__main__":
    main(sys.argv[1])
