#!/usr/bin/env python3
"""Makes a board that Python already drives into a surface for mislab. See ../boards.md."""
from typing import Optional

import mislab_bridge

# Import your board's code and open its port here.


def latch(states: list[list[int]]) -> Optional[list[list[int]]]:
    """Sets each element to states[row][column], and returns only once the board has latched them.

    Raise an exception if that fails. If the board can read its pattern back, return what it reads.
    """
    raise NotImplementedError("fill in latch() in my_board.py, or try the bridge with --simulated")


if __name__ == "__main__":
    mislab_bridge.main(latch)
