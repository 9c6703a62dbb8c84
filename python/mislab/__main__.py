"""The ``mislab`` command that pip puts on the path."""

import os
import signal
import subprocess
import sys

from .program import MislabError, environment, own_command


def main() -> None:
    try:
        # MISLAB_PROGRAM and the PATH may both lead back to this very command.
        program = own_command(terminal=sys.stderr.isatty())
    except MislabError as missing:
        sys.exit(f"mislab: {missing}")
    if not program:
        sys.exit(f"mislab: {os.path.dirname(__file__)} holds no program; install it with pip")
    words = program + sys.argv[1:]
    if os.name != "nt":
        os.execve(words[0], words, environment())
    # Windows cannot replace a process. Ctrl-C reaches the program too, and this waits for its end.
    signal.signal(signal.SIGINT, lambda number, frame: None)
    sys.exit(subprocess.call(words, env=environment()))


if __name__ == "__main__":
    main()
