"""Holds the bridge to the specification's dialogue, and prints how many answers it checked."""
import json
import sys

from mislab_protocol import Surface

checked = 0
for line in open(sys.argv[1], "rb"):
    kind, text = line[:1], line[2:].rstrip(b"\n")
    if kind == b"*":
        booted = json.loads(text)
        size = booted["rows"], booted["columns"], booted["phase_bits"]
        surface = Surface(*size, "A1", False, list)
        surface.boot = booted["boot"]
    elif kind in (b">", b"!"):
        answer = surface.handle(text)
    elif kind == b"<":
        assert answer == json.loads(text), (answer, text)
        checked += 1
print(checked)
