"""A lab's board of 2 x 3 elements, which prints what it latches. Its first state picks a fault."""
import sys
import threading

import mislab_bridge


def latch(states):
    assert threading.current_thread() is threading.main_thread()
    fault = states[0][0]
    if fault == 1:
        raise OSError("the port\nis gone")
    if fault == 2:
        sys.exit("giving up")
    if fault == 3:
        return False
    if fault == 4:
        return [[0] * 3] * 2
    if fault == 5:
        sys.stdin.readline()
    print(states, flush=True)
    return states


mislab_bridge.main(latch)
