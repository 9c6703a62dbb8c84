"""The surface's side of ../surface.md, with no I/O."""
import json
import re
import secrets
import struct
import zlib
from typing import Callable, NoReturn

MAX_ELEMENTS = 4096
MAX_COUNTER = 2**31 - 1
MAX_DETAIL = 200


class LatchError(Exception):
    """The board could not latch a pattern. The text goes to the controller."""


def is_id(value: object) -> bool:
    return isinstance(value, str) and re.fullmatch(r"[A-Za-z0-9_-]{1,32}", value) is not None


def read_command(payload: bytes) -> dict[str, object]:
    """The members of a flat JSON object (S1), or none for anything else."""
    def refuse(reason: str) -> NoReturn:
        raise ValueError(reason)

    def flat(pairs: list[tuple[str, object]]) -> dict[str, object]:
        members = dict(pairs)
        if len(members) < len(pairs) or any(isinstance(v, (dict, list)) for _, v in pairs):
            refuse("nested, or a member twice")
        return members

    try:
        command = json.loads(payload.decode(), object_pairs_hook=flat, parse_constant=refuse)
    except (ValueError, RecursionError):
        return {}
    return command if isinstance(command, dict) else {}


class Surface:
    """`latch` takes the states row by row, and returns those that the board then holds."""

    def __init__(self, rows: int, columns: int, phase_bits: int, serial: str, simulated: bool,
                 latch: Callable[[list[int]], list[int]]) -> None:
        self.boot = secrets.token_hex(8)
        self.description = {
            "protocol": "mislab-surface", "version": 1, "rows": rows, "columns": columns,
            "phase_bits": phase_bits, "serial": serial, "firmware": "mislab bridge in Python",
            "boot": self.boot, "simulated": simulated}
        self.elements, self.phase_bits, self.latch = rows * columns, phase_bits, latch
        self.holder, self.last_seq, self.count = "", 0, 0
        self.failure = ""
        self.states = latch([0] * self.elements)

    def handle(self, payload: bytes) -> dict[str, object]:
        """Carries out a command, and returns its acknowledgement."""
        command = read_command(payload)
        controller, seq = command.get("controller"), command.get("seq")
        if is_id(controller) and type(seq) is int and 0 <= seq <= MAX_COUNTER:
            result = self.carry_out(command, str(controller), seq)
        else:
            controller, seq, result = "", 0, "malformed"
        crc32 = zlib.crc32(struct.pack(f">{self.elements}H", *self.states))
        ack = {"controller": controller, "seq": seq, "result": result, "boot": self.boot,
               "count": self.count, "crc32": f"{crc32:08x}", "holder": self.holder}
        if result == "latch_failed":
            ack["detail"] = self.failure
        return ack

    def carry_out(self, command: dict[str, object], controller: str, seq: int) -> str:
        op = command.get("op")
        if op == "set":
            return self.set(controller, seq, command.get("states"))
        if op == "claim":
            return self.claim(controller, command.get("from"))
        if op == "release" and controller == self.holder:
            self.holder = ""
        if op in ("query", "release"):
            return "ok"
        return "unknown_op" if isinstance(op, str) else "malformed"

    def claim(self, controller: str, expected: object) -> str:
        if expected != "" and not is_id(expected):
            return "malformed"
        if controller != self.holder:
            if self.holder not in ("", expected):
                return "held"
            self.holder, self.last_seq = controller, 0
        return "ok"

    def set(self, controller: str, seq: int, text: object) -> str:
        states = self.decode(text)
        if not states:
            return "bad_states"
        if controller != self.holder:
            return "not_holder"
        if seq == 0 or seq < self.last_seq:
            return "stale"
        if seq > self.last_seq:
            self.last_seq, self.count = seq, self.count + 1
            try:
                self.states, self.failure = self.latch(states), ""
            except LatchError as error:
                self.states = states
                self.failure = re.sub(r"[^ -~]", "?", str(error))[:MAX_DETAIL] or "no reason given"
        return "latch_failed" if self.failure else "ok"

    def decode(self, text: object) -> list[int]:
        """Empty unless the text is a valid state for every element."""
        digits = (self.phase_bits + 3) // 4
        if not (isinstance(text, str) and len(text) == digits * self.elements
                and re.fullmatch(r"[0-9a-fA-F]+", text)):
            return []
        states = [int(text[at:at + digits], 16) for at in range(0, len(text), digits)]
        return states if max(states) < 1 << self.phase_bits else []
