"""What the flowgraphs share: their options, the pilot loop, the ZMQ sink and the main loop."""
import argparse
import json
import math
import signal
import struct
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable

from gnuradio import blocks, gr, zeromq  # type: ignore

Block = Any  # GNU Radio has no type annotations.

# A Pluto reports its rate and carrier rounded to a few hertz.
RATE_TOLERANCE = 1e-5
CARRIER_TOLERANCE_HZ = 1e3


class BenchError(Exception):
    """A cause and its remedy, for the user."""


@dataclass(frozen=True)
class Pilots:
    """The files of `mislab waveform`, with what the command line overrides."""

    antennas: int
    samples: list[complex]  # The antenna varies fastest.
    sample_rate_hz: float
    carrier_hz: float


def positive(text: str) -> float:
    value = float(text)
    if not 0 < value < math.inf:
        raise ValueError(text)
    return value


def count(text: str) -> int:
    value = int(text)
    if not 1 <= value <= 65:
        raise ValueError(text)
    return value


def decibels(text: str) -> list[float]:
    return [float(gain) for gain in text.split(",")]


def new_parser(description: str, channels: int) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description, allow_abbrev=False)
    add = parser.add_argument
    add("--pilots", type=Path, default="pilots.sigmf-data", metavar="FILE",
        help="what `mislab waveform` wrote (default: %(default)s)")
    add("--channels", type=count, default=channels, metavar="N",
        help="receive channels, a reference included (default: %(default)s)")
    add("--sample-rate", type=positive, metavar="HZ", help="default: that of the pilots")
    add("--carrier", type=positive, metavar="HZ", help="default: that of the pilots")
    for side in ("tx", "rx"):
        add(f"--{side}-gain", type=decibels, default="20", metavar="DB[,DB...]",
            help="one gain, or one for each channel (default: %(default)s)")
    add("--publish", default="tcp://127.0.0.1:5555", metavar="ADDRESS",
        help="where `mislab capture-service --zmq` finds the samples (default: %(default)s)")
    return parser


def read_pilots(options: argparse.Namespace) -> Pilots:
    name = str(options.pilots).removesuffix(".sigmf-data").removesuffix(".sigmf-meta")
    try:
        meta = json.loads(Path(name + ".sigmf-meta").read_bytes())
        data = Path(name + ".sigmf-data").read_bytes()
        antennas = count(str(meta["global"].get("core:num_channels", 1)))
        if meta["global"]["core:datatype"] != "cf32_le":
            raise ValueError("the datatype is not cf32_le")
        # A frame has 16 samples for each antenna, rounded up to a power of two.
        frame_bytes = 8 * antennas * (16 << (antennas - 1).bit_length())
        if not data or len(data) % frame_bytes:
            raise ValueError("the data is not whole frames")
        return Pilots(
            antennas,
            [complex(*pair) for pair in struct.iter_unpack("<ff", data)],
            options.sample_rate or positive(meta["global"]["core:sample_rate"]),
            options.carrier or positive(meta["captures"][0]["core:frequency"]))
    except (OSError, ValueError, LookupError, TypeError, AttributeError) as error:
        raise BenchError(
            f"cannot read the pilots in {name} ({error}); write them with `mislab waveform`, keep"
            " the .sigmf-meta and .sigmf-data files together, and name one in --pilots") from error


def gain_db(side: str, gains: list[float], channel: int, channels: int,
            limits: tuple[float, float]) -> float:
    """Checked here, because UHD clips a gain that is out of range and gr-soapy ignores it."""
    if len(gains) not in (1, channels):
        raise BenchError(f"--{side}-gain has {len(gains)} values for {channels} channel(s);"
                         " give one, or one for each")
    gain = gains[channel % len(gains)]
    if not limits[0] <= gain <= limits[1]:
        raise BenchError(f"give --{side}-gain a value from {limits[0]:g} to {limits[1]:g} dB")
    return gain


def check_tuning(pilots: Pilots, sample_rate_hz: float, carrier_hz: float) -> None:
    """A driver takes the nearest value that it can, or keeps its old one, and goes on."""
    again = "in the campaign file, and run `mislab waveform` again"
    if abs(sample_rate_hz / pilots.sample_rate_hz - 1) > RATE_TOLERANCE:
        raise BenchError(
            f"the radio samples at {sample_rate_hz:.12g} Hz, not {pilots.sample_rate_hz:.12g};"
            f" set radio.sample_rate_hz to a rate that it has {again}")
    if abs(carrier_hz - pilots.carrier_hz) > CARRIER_TOLERANCE_HZ:
        raise BenchError(
            f"the radio is tuned to {carrier_hz / 1e6:g} MHz, not {pilots.carrier_hz / 1e6:g};"
            f" set radio.carrier_hz within its range {again}")


def new_graph() -> Block:
    # Otherwise a block that fails only logs it, and the flowgraph runs on without that block.
    return gr.top_block("mislab", catch_exceptions=False)


def loop_pilots(graph: Block, pilots: Pilots, transmitter: Block) -> None:
    loop = blocks.vector_source_c(pilots.samples, True, pilots.antennas)
    split = blocks.vector_to_streams(gr.sizeof_gr_complex, pilots.antennas)
    graph.connect(loop, split)
    for antenna in range(pilots.antennas):
        graph.connect((split, antenna), (transmitter, antenna))


def publish(graph: Block, receiver: Block, options: argparse.Namespace, pilots: Pilots) -> str:
    """Connects the receiver to a ZMQ sink, and returns what the user is to do next."""
    try:
        sink = zeromq.pub_sink(
            gr.sizeof_gr_complex, options.channels, options.publish, 100, True)
    except RuntimeError as error:
        raise BenchError(
            f"cannot publish at {options.publish} ({error}); stop the other flowgraph, or give"
            " --publish a free port of this computer, as tcp://127.0.0.1:5556") from error
    if not options.publish.startswith("tcp://127."):
        print("warning: anyone on the network can read the samples", file=sys.stderr)
    join = blocks.streams_to_vector(gr.sizeof_gr_complex, options.channels)
    for channel in range(options.channels):
        graph.connect((receiver, channel), (join, channel))
    graph.connect(join, sink)
    address = options.publish.replace("//*", "//127.0.0.1").replace("//0.0.0.0", "//127.0.0.1")
    return (f"Now run: mislab capture-service --zmq {address} --channels {options.channels}"
            f" --sample-rate-hz {pilots.sample_rate_hz:.12g}")


def run(graph: Block, pilots: Pilots, advice: Callable[[], str],
        check: Callable[[], None] = lambda: None) -> None:
    """Runs until Ctrl-C, or until `check`, which is called every second, raises an error."""
    graph.start()
    try:
        print(f"Running at {pilots.carrier_hz / 1e6:g} MHz. Ctrl-C stops it.")
        print(advice(), flush=True)
        while True:
            check()
            time.sleep(1)
    finally:
        graph.stop()
        graph.wait()


def main(stream: Callable[[], None]) -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        stream()
    except KeyboardInterrupt:
        pass
    except BenchError as error:
        sys.exit(f"error: {error}")
    except (RuntimeError, ValueError, LookupError) as error:  # The drivers' C++ exceptions.
        sys.exit(f"error: the radio's driver says: {error}\nCheck the radio's cable and address,"
                 " that no other program uses it, and that it has the channels asked for.")
