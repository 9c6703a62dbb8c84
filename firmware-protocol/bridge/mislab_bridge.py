"""Serves a lab's own board code as an MQTT surface for mislab.

The lab's function runs in the main thread, where its module was imported, as some drivers demand.
Other threads speak MQTT, so they can still answer when that function hangs.
"""
import argparse
import json
import logging
import operator
import os
import queue
import re
import socket
import sys
import threading
from concurrent import futures
from pathlib import Path
from typing import Any, Callable, NoReturn

from mislab_protocol import MAX_ELEMENTS, LatchError, Surface, is_id

try:
    import paho.mqtt.client as mqtt  # type: ignore
except ImportError:
    sys.exit("the bridge needs paho-mqtt; install it with pip, or Debian's python3-paho-mqtt")

Latch = Callable[[list[list[int]]], object]

KEEP_ALIVE_S = 10
EXIT_DEVICE = 3
log = logging.getLogger("mislab_bridge")


class Board:
    """Calls the lab's function, one call at a time, and turns any failure into a LatchError."""

    def __init__(self, latch: Latch, options: argparse.Namespace) -> None:
        self.function, self.options = latch, options
        self.calls: queue.Queue[tuple[list[int], futures.Future[list[int]]]] = queue.Queue()

    def latch(self, states: list[int]) -> list[int]:
        call: futures.Future[list[int]] = futures.Future()
        self.calls.put((states, call))
        try:
            return call.result(self.options.latch_timeout_ms / 1e3)
        except futures.TimeoutError:
            # A call that has not begun never will, so no old pattern can follow a newer one.
            problem = (
                "an earlier call of latch() still hangs; check the board, and restart the bridge"
                if call.cancel() else
                f"latch() did not return within {self.options.latch_timeout_ms} ms; check the"
                " board, or raise --latch-timeout-ms")
            log.error("%s", problem)
            raise LatchError(problem) from None

    def serve(self) -> NoReturn:
        while True:
            try:
                states, call = self.calls.get(timeout=0.5)  # Windows needs this to see Ctrl-C.
            except queue.Empty:
                continue
            if call.set_running_or_notify_cancel():
                try:
                    call.set_result(self.call_function(states))
                except LatchError as error:
                    log.error("%s", error, exc_info=error.__cause__)
                    call.set_exception(error)

    def call_function(self, states: list[int]) -> list[int]:
        rows, columns = self.options.rows, self.options.columns
        try:
            read: Any = self.function([states[r * columns:(r + 1) * columns] for r in range(rows)])
        except (Exception, SystemExit) as error:
            raise LatchError(f"latch() raised {type(error).__name__}: {error}") from error
        if read is None:
            return states
        try:
            grid = [[operator.index(state) for state in row] for row in read]
            held = [state for row in grid for state in row]
            if ([len(row) for row in grid] == [columns] * rows
                    and all(0 <= state < 1 << self.options.phase_bits for state in held)):
                return held
        except TypeError:
            pass
        # Such as False or a status code, which must not pass for success.
        raise LatchError(f"latch() returned {read!r:.40}; return None or the {rows} x {columns}"
                         " states read back, as integers, and raise an exception on failure")


class Link:
    """The connection to the broker, which paho makes again whenever it breaks."""

    def __init__(self, options: argparse.Namespace) -> None:
        self.options, self.topic = options, f"mislab/{options.device}/"
        self.commands: queue.Queue[bytes] = queue.Queue()
        self.description = self.reported = ""
        # paho 2 wants to be told the form of the callbacks. Those here take either form.
        api = [mqtt.CallbackAPIVersion.VERSION2] if hasattr(mqtt, "CallbackAPIVersion") else []
        self.client = client = mqtt.Client(*api, client_id=f"mislab-surface-{options.device}")
        client.will_set(self.topic + "status", '{"online":false}', qos=1, retain=True)
        client.reconnect_delay_set(0.2, 2)
        if options.ca_file:
            client.tls_set(options.ca_file)
        if options.username:
            client.username_pw_set(options.username, (
                options.password_file.read_text("utf-8-sig").rstrip("\r\n")
                if options.password_file else os.environ.get("MISLAB_MQTT_PASSWORD")))
        client.on_socket_open = lambda _client, _data, link: link.setsockopt(
            socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        client.on_connect = self.on_connect
        client.on_connect_fail = lambda *_: self.report(
            f"cannot reach the broker ({sys.exc_info()[1]}), and still trying")
        client.on_disconnect = self.on_disconnect
        client.on_message = lambda _client, _data, message: self.commands.put(message.payload)
        client.connect_async(options.host, options.port, KEEP_ALIVE_S)

    def serve(self, surface: Surface) -> NoReturn:
        self.description = json.dumps(surface.description)
        self.client.loop_start()
        while True:
            ack = surface.handle(self.commands.get())
            self.client.publish(self.topic + "ack", json.dumps(ack))

    def on_connect(self, client: Any, _data: object, _flags: object, code: Any, *_: object) -> None:
        if code != 0:
            self.report(f"is refused ({mqtt.connack_string(code)}); check --username and the"
                        " password")
            return
        client.subscribe(self.topic + "command")
        client.publish(self.topic + "description", self.description, qos=1, retain=True)
        client.publish(self.topic + "status", '{"online":true}', qos=1, retain=True)
        self.report("is online")

    def on_disconnect(self, *_: object) -> None:
        if self.reported in ("", "is online"):
            self.report("lost the broker, and is trying again; check that no other surface has"
                        " this name, and that a TLS port has --ca-file")

    def report(self, state: str) -> None:
        if state != self.reported:
            options = self.options
            log.info("%s at %s:%d %s", options.device, options.host, options.port, state)
        self.reported = state


def new_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description="Serves a board as a surface for mislab.")
    add = parser.add_argument
    for size in ("--rows", "--columns", "--phase-bits"):
        add(size, type=int, required=True, metavar="N")
    add("--serial", default="unnumbered", help="tells this board from your others")
    add("--device", default="ms1", help="the surface's name on the broker (default: %(default)s)")
    add("--host", default="127.0.0.1", help="of the broker (default: %(default)s)")
    add("--port", type=int, help="default: 1883, or 8883 with --ca-file")
    add("--ca-file", metavar="FILE", help="turns TLS on")
    add("--username")
    add("--password-file", type=Path, metavar="FILE", help="default: $MISLAB_MQTT_PASSWORD")
    add("--latch-timeout-ms", type=int, default=1500, metavar="MS",
        help="keep it below the campaign's surface.timeout_ms (default: %(default)s)")
    add("--simulated", action="store_true", help="never call latch(), and tell the controller so")
    return parser


def parse_options(parser: argparse.ArgumentParser) -> argparse.Namespace:
    options = parser.parse_args()
    if options.port is None:
        options.port = 8883 if options.ca_file else 1883
    for good, remedy in (
            (options.rows > 0 and 0 < options.rows * options.columns <= MAX_ELEMENTS,
             f"--rows and --columns must give 1 to {MAX_ELEMENTS} elements"),
            (1 <= options.phase_bits <= 16, "--phase-bits must be from 1 to 16"),
            (re.fullmatch(r"[ -~]{1,64}", options.serial),
             "--serial takes 1 to 64 printable ASCII characters"),
            (is_id(options.device), "--device takes 1 to 32 letters, digits, _ and -"),
            (options.host and 1 <= options.port <= 65535, "give the broker's --host and --port"),
            (1 <= options.latch_timeout_ms <= 600_000, "--latch-timeout-ms must be 1 to 600000")):
        if not good:
            parser.error(remedy)
    return options


def speak(link: Link, board: Board, options: argparse.Namespace) -> None:
    try:
        link.serve(Surface(options.rows, options.columns, options.phase_bits, options.serial,
                           options.simulated, board.latch))
    except LatchError as error:
        log.error("the bridge cannot start, as it could not latch state 0 everywhere: %s", error)
    except Exception:
        log.exception("the bridge has failed")
    os._exit(EXIT_DEVICE)  # The main thread may hang in the lab's function.


def main(latch: Latch) -> None:
    """Serves until Ctrl-C. It never disconnects, so the broker publishes its last will."""
    logging.basicConfig(level=logging.INFO, format="%(asctime)s %(message)s")
    parser = new_parser()
    options = parse_options(parser)
    try:
        link = Link(options)
    except (OSError, ValueError) as error:
        parser.error(f"cannot use --ca-file or --password-file: {error}")
    board = Board((lambda states: None) if options.simulated else latch, options)
    threading.Thread(target=speak, args=(link, board, options), daemon=True).start()
    try:
        board.serve()
    except KeyboardInterrupt:
        pass
