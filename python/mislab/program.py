"""Finds and runs the mislab program, which does all the work."""

from __future__ import annotations

import codecs
import contextlib
import json
import os
import platform
import shutil
import subprocess
import sys
import threading
from pathlib import Path
from typing import Any, Mapping, Union

import numpy as np

FilePath = Union[str, "os.PathLike[str]"]

END_S = 35  # The program may take 30 s to stop a stage.
_JAR = Path(__file__).resolve().parent / "lib" / "mislab.jar"
_NEW_PROCESS_GROUP = 0x200  # The subprocess module names this flag only on Windows.
_CODES = {2: "bad_request", 3: "device_fault", 130: "stopped"}


class MislabError(RuntimeError):
    """A request or command failed. Decide by ``code``; the message gives cause and remedy."""

    def __init__(self, message: str, code: str = "failed") -> None:
        super().__init__(message)
        self.code = code


class MislabWarning(UserWarning):
    """Something that bears on the numbers."""


def command(terminal: bool = False) -> list[str]:
    """The launcher in MISLAB_PROGRAM, or this package's own program, or the one on the PATH."""
    named = os.environ.get("MISLAB_PROGRAM")
    own = [] if named else own_command(terminal)
    found = shutil.which(named or "mislab")
    if not (own or found):
        raise MislabError("mislab was not found; set MISLAB_PROGRAM to the path of its launcher")
    return own or [str(found)]


def own_command(terminal: bool) -> list[str]:
    """The jar that pip installed, or the launcher of this archive or checkout, or nothing."""
    if _JAR.is_file():
        return [
            _java(), "-XX:MaxRAMPercentage=70", f"-Dmislab.terminal={str(terminal).lower()}",
            "-Dmislab.command=mislab", *os.environ.get("MISLAB_JAVA_OPTS", "").split(),
            "-jar", str(_JAR)]
    home = Path(__file__).resolve().parents[2]
    launcher = "mislab.cmd" if os.name == "nt" else "mislab"
    found = shutil.which(str(home / "bin" / launcher)) or shutil.which(str(home / launcher))
    return [found] if found else []


def environment() -> dict[str, str]:
    """This process's own, with what the program needs to know of this Python."""
    values = {"MISLAB_PYTHON": sys.executable, **os.environ}
    # Under the C locale Java cannot open a file whose name is not ASCII.
    locale = values.get("LC_ALL") or values.get("LC_CTYPE") or values.get("LANG") or "C"
    if os.name != "nt" and locale in ("C", "POSIX"):
        values["LC_ALL"] = "C.UTF-8"
    return values


def _java() -> str:
    home = os.environ.get("JAVA_HOME", "").strip('"')
    name = os.path.join(home, "bin", "java") if home else "java"
    found = shutil.which(name)
    if not found:
        raise MislabError(f"{name} was not found; install Java 17 or later, or set JAVA_HOME")
    return found


def call(name: str, *inputs: FilePath, **options: Any) -> dict[str, Any]:
    """Runs one command to its end, and returns what it prints under ``--json``."""
    with Running([name, *flags(options), *(os.path.abspath(path) for path in inputs)]) as running:
        return running.outcome()


class Running:
    """A command at work. It shows its progress here, and stops cleanly if this process does."""

    def __init__(self, words: list[str], variables: Mapping[str, str] | None = None) -> None:
        self._process = subprocess.Popen(
            command(terminal=_shows_bars()) + words + ["--json"],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
            env={**environment(), "MISLAB_UNTIL_EOF": "1", **(variables or {})}, **apart())
        self._printed = b""
        self._readers = [
            threading.Thread(target=task, daemon=True) for task in (self._read, self._relay)]
        for reader in self._readers:
            reader.start()

    def is_alive(self) -> bool:
        return self._process.poll() is None

    def outcome(self) -> dict[str, Any]:
        """Waits for the result. A campaign may take all night, and has time-outs of its own."""
        for reader in self._readers:
            while reader.is_alive():
                reader.join(0.2)  # On Windows, Ctrl-C cannot end a longer wait.
        return parse_outcome(self._printed)

    def __enter__(self) -> Running:
        return self

    def __exit__(self, *exception: object) -> None:
        end(self._process)
        for reader in self._readers:
            reader.join(END_S)

    def _read(self) -> None:
        assert self._process.stdout is not None
        with self._process.stdout as printed:
            self._printed = printed.read()

    def _relay(self) -> None:
        """A notebook shows only what goes through ``sys.stderr``."""
        assert self._process.stderr is not None
        decoder = codecs.getincrementaldecoder("utf-8")("replace")
        with self._process.stderr as stream:
            while chunk := os.read(stream.fileno(), 4096):
                # The program would block if a closed or narrow console ended this thread.
                with contextlib.suppress(OSError, ValueError):
                    print(decoder.decode(chunk), end="", file=sys.stderr, flush=True)


def flags(options: Mapping[str, Any]) -> list[str]:
    """``frequency_hz=5e9`` becomes ``--frequency-hz=5e9``. A mapping repeats its option."""
    words = []
    for name, value in options.items():
        flag = "--set" if name == "settings" else "--" + name.replace("_", "-")
        if isinstance(value, (np.ndarray, np.generic)):
            value = value.tolist()
        if isinstance(value, Mapping):
            for key, entry in value.items():
                # A note is kept as it is typed, quotes and all.
                is_toml = name == "settings" and not key.startswith("notes.")
                words.append(f"{flag}={key}={_toml(entry) if is_toml else _word(entry)}")
        elif value is True:
            words.append(flag)
        elif value is not None and value is not False:
            words.append(f"{flag}={_word(value)}")
    return words


def _word(value: Any) -> str:
    if isinstance(value, (list, tuple, range, np.ndarray)):
        return ",".join(_word(entry) for entry in value)
    return str(os.path.abspath(value) if isinstance(value, os.PathLike) else value)


def _toml(value: Any) -> str:
    return json.dumps(value, default=plain, ensure_ascii=False)


def plain(value: Any) -> Any:
    """What JSON can hold of a path, or of NumPy's arrays and scalars."""
    if isinstance(value, os.PathLike):
        return os.path.abspath(value)
    if isinstance(value, (np.ndarray, np.generic)):
        return value.tolist()
    raise MislabError(f"{value!r} is not a real number, text or a list of them", "bad_request")


def _shows_bars() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


def apart() -> dict[str, Any]:
    """Options for ``Popen`` that keep this console's Ctrl-C from the program."""
    if platform.system() == "Windows":
        return {"start_new_session": False, "creationflags": _NEW_PROCESS_GROUP}
    return {"start_new_session": True, "creationflags": 0}


def parse_outcome(printed: bytes) -> dict[str, Any]:
    try:
        outcome: dict[str, Any] = json.loads(printed)
    except ValueError:
        raise MislabError("mislab gave no result; its reason is on standard error") from None
    if "error" in outcome:
        message = "\n".join(filter(None, [outcome["error"], outcome.get("next")]))
        raise MislabError(message, _CODES.get(outcome["exit_code"], "failed"))
    return outcome


def end(process: subprocess.Popen[bytes]) -> None:
    """Closing its input lets the program halt the stage first, on any system."""
    assert process.stdin is not None
    for step in (process.stdin.close, process.terminate, process.kill):
        step()
        try:
            process.wait(END_S)
            return
        except subprocess.TimeoutExpired:
            continue
