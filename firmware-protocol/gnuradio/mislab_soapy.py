#!/usr/bin/env python3
"""Loops mislab's pilots, or publishes the received samples, on a Pluto, a HackRF or the like."""
import argparse
import math

from gnuradio import soapy  # type: ignore

import flowgraph
from flowgraph import BenchError, Block, Pilots

LATENCY_MS = 50  # The service's default guard.


def parse_options() -> argparse.Namespace:
    parser = flowgraph.new_parser(__doc__, channels=1)
    add = parser.add_argument
    # One radio to a process, because SoapyPlutoSDR gives every Pluto of a process the connection
    # of the first.
    add("role", choices=("transmit", "receive", "both"), help="what this radio does")
    add("--device", required=True, metavar="ADDRESS",
        help="as driver=plutosdr,uri=usb:1.4.5 or driver=hackrf; `SoapySDRUtil --find` lists them")
    add("--bandwidth", type=flowgraph.positive, metavar="HZ",
        help="of the analogue filter (default: the sample rate)")
    for side in ("tx", "rx"):
        add(f"--{side}-antenna", metavar="PORT", help="default: the driver's")
    return parser.parse_args()


def open_radio(side: str, options: argparse.Namespace, pilots: Pilots, channels: int) -> Block:
    make = soapy.sink if side == "tx" else soapy.source
    radio = make(options.device, "fc32", channels, "", "", [""], [""])
    antenna = getattr(options, f"{side}_antenna")
    for channel in range(channels):
        radio.set_sample_rate(channel, pilots.sample_rate_hz)
        radio.set_bandwidth(channel, options.bandwidth or pilots.sample_rate_hz)
        radio.set_frequency(channel, pilots.carrier_hz)
        if antenna:
            radio.set_antenna(channel, antenna)
        if radio.has_gain_mode(channel):
            radio.set_gain_mode(channel, False)  # Automatic gain would undo what a pattern does.
        span = radio.get_gain_range(channel)
        radio.set_gain(channel, flowgraph.gain_db(
            side, getattr(options, f"{side}_gain"), channel, channels,
            (span.minimum(), span.maximum())))
        flowgraph.check_tuning(pilots, radio.get_sample_rate(channel), radio.get_frequency(channel))
    return radio


def guard_ms(receiver: Block, pilots: Pilots) -> int:
    """Covers the driver's buffer, whose size gr-soapy gives the block as it starts.

    A buffer's first sample is a whole buffer old when it arrives. A service that is short of CPU
    from the start may see none come sooner, and would take that age for no delay.
    """
    return LATENCY_MS + math.ceil(1e3 * int(receiver.max_noutput_items()) / pilots.sample_rate_hz)


def stream() -> None:
    options = parse_options()
    if options.role == "both" and "hackrf" in options.device.lower():
        raise BenchError("a HackRF cannot transmit while it receives; use two radios, one with"
                         " `transmit` and one with `receive`")
    pilots = flowgraph.read_pilots(options)
    graph = flowgraph.new_graph()
    if options.role != "receive":
        flowgraph.loop_pilots(graph, pilots, open_radio("tx", options, pilots, pilots.antennas))
    if options.role == "transmit":
        flowgraph.run(graph, pilots, lambda: "Now start the receiver, with the same pilots.")
    else:
        receiver = open_radio("rx", options, pilots, options.channels)
        advice = flowgraph.publish(graph, receiver, options, pilots)
        flowgraph.run(graph, pilots, lambda: f"{advice} --guard-ms {guard_ms(receiver, pilots)}")


if __name__ == "__main__":
    flowgraph.main(stream)
