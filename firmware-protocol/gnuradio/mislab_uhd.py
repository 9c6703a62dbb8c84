#!/usr/bin/env python3
"""Loops mislab's pilots and publishes the received samples, on one USRP or several."""
import argparse
import math
import sys
import time
from typing import Callable

import pmt  # type: ignore
from gnuradio import blocks, gr, uhd  # type: ignore

import flowgraph
from flowgraph import BenchError, Block, Pilots

LOCK_TIMEOUT_S = 5.0
PPS_TIMEOUT_S = 1.5
TIME_TAG_PERIOD_MS = 200


def parse_options() -> argparse.Namespace:
    parser = flowgraph.new_parser(__doc__, channels=2)
    add = parser.add_argument
    add("--device", default="", metavar="ADDRESS",
        help="as type=b200, or addr0=...,addr1=... for several (default: the first USRP found)")
    add("--clock", choices=("internal", "external"), default="internal",
        help="external: every USRP gets one 10 MHz and one PPS (default: %(default)s)")
    for side, antenna in (("tx", "TX/RX"), ("rx", "RX2")):
        add(f"--{side}-device", metavar="ADDRESS", help="default: that of --device")
        add(f"--{side}-antenna", default=antenna, metavar="PORT", help="default: %(default)s")
        add(f"--{side}-subdev", metavar="SPEC", help='the front ends of each USRP, as "A:0 B:0"')
    return parser.parse_args()


def is_b200(usrp: Block) -> bool:
    return bool(usrp.get_usrp_info(0)["mboard_id"].startswith("B2"))


def is_one_usrp(sink: Block, source: Block) -> bool:
    return bool(sink.get_usrp_info(0)["mboard_serial"] == source.get_usrp_info(0)["mboard_serial"])


def open_usrps(options: argparse.Namespace, tx: int, rx: int) -> tuple[Block, Block]:
    def stream(channels: int) -> object:
        return uhd.stream_args(cpu_format="fc32", channels=list(range(channels)))

    return (uhd.usrp_sink(options.tx_device or options.device, stream(tx), ""),
            uhd.usrp_source(options.rx_device or options.device, stream(rx)))


def wait_until(condition: Callable[[], bool], timeout_s: float, problem: str) -> None:
    deadline = time.monotonic() + timeout_s
    while not condition():
        if time.monotonic() > deadline:
            raise BenchError(problem)
        time.sleep(0.01)


def is_locked(usrp: Block, board: int) -> bool:
    return bool(usrp.get_mboard_sensor("ref_locked", board).to_bool())


def use_external_clock(name: str, usrp: Block) -> None:
    for board in range(usrp.get_num_mboards()):
        usrp.set_clock_source("external", board)
        usrp.set_time_source("external", board)
        wait_until(lambda: is_locked(usrp, board), LOCK_TIMEOUT_S,
                   f"USRP {board} of the {name} does not lock to 10 MHz; check its REF IN cable")


def tune(side: str, usrp: Block, options: argparse.Namespace, pilots: Pilots,
         used: int, opened: int) -> None:
    subdev = getattr(options, f"{side}_subdev")
    for board in range(usrp.get_num_mboards() if subdev else 0):
        usrp.set_subdev_spec(subdev, board)
    usrp.set_samp_rate(pilots.sample_rate_hz)
    for channel in range(opened):
        usrp.set_center_freq(pilots.carrier_hz, channel)
        usrp.set_antenna(getattr(options, f"{side}_antenna"), channel)
        span = usrp.get_gain_range(channel)
        gain = span.start() if channel >= used else flowgraph.gain_db(
            side, getattr(options, f"{side}_gain"), channel, used, (span.start(), span.stop()))
        usrp.set_gain(gain, channel)


def idle(graph: Block, sink: Block, tx: range, source: Block, rx: range) -> None:
    """Sends zeros on these transmit channels, and discards these receive channels."""
    for channel in tx:
        graph.connect(blocks.null_source(gr.sizeof_gr_complex), (sink, channel))
    for channel in rx:
        graph.connect((source, channel), blocks.null_sink(gr.sizeof_gr_complex))


def open_streams(sink: Block, tx: int, source: Block, rx: int) -> None:
    """Streams for a moment, in silence, so that a B200 or B210 has its final master clock.

    It chooses that clock anew when its streams first open, and keeps its count of ticks, so a time
    that was set before would be doubled. gr-uhd keeps the streams open from then on.
    """
    graph = flowgraph.new_graph()
    idle(graph, sink, range(tx), source, range(rx))
    graph.start()
    try:
        time.sleep(0.3)  # gr-uhd starts its streams up to 0.15 s ahead.
    finally:
        graph.stop()
        graph.wait()
    graph.disconnect_all()
    time.sleep(0.3)  # The transmitter's queue holds packets that are stamped with the old time.


def set_time_at_pps(usrps: dict[str, Block]) -> None:
    """Gives every USRP this computer's time, at one edge of the PPS.

    The edge need not fall on a whole second of this computer's clock, so its time is measured.
    """
    first = usrps["receiver"]
    last = first.get_time_last_pps(0).get_real_secs()
    wait_until(lambda: bool(first.get_time_last_pps(0).get_real_secs() != last), PPS_TIMEOUT_S,
               "USRP 0 of the receiver sees no PPS; check its PPS IN cable")
    # Read in this order and rounded down, the time can only be behind, which is safe: samples
    # then seem older than they are.
    now = time.time()
    edge = now - (first.get_time_now(0) - first.get_time_last_pps(0)).get_real_secs()
    next_edge = uhd.time_spec(int(edge) + 1, math.floor(edge % 1 * 1e3) / 1e3)
    for usrp in usrps.values():
        usrp.set_time_next_pps(next_edge)
    time.sleep(max(0, edge + 1.2 - time.time()))
    for name, usrp in usrps.items():
        for board in range(usrp.get_num_mboards()):
            late_s = (usrp.get_time_last_pps(board) - next_edge).get_real_secs()
            if not (-1e-3 < late_s < 10 and abs(late_s - round(late_s)) < 1e-3):
                raise BenchError(f"USRP {board} of the {name} sees no PPS; check its PPS IN cable")


def check_locks(usrps: dict[str, Block]) -> None:
    for name, usrp in usrps.items():
        for board in range(usrp.get_num_mboards()):
            if not is_locked(usrp, board):
                raise BenchError(f"USRP {board} of the {name} has lost its lock to 10 MHz; check"
                                 " the reference and its cable, and start again")


def stream() -> None:
    options = parse_options()
    pilots = flowgraph.read_pilots(options)
    external = options.clock == "external"
    tx, rx = pilots.antennas, options.channels
    sink, source = open_usrps(options, tx, rx)
    if tx + rx == 3 and is_b200(sink) and is_one_usrp(sink, source):
        tx = rx = 2  # A B210 cannot run three of its four chains.
        sink, source = open_usrps(options, tx, rx)
    usrps = {"transmitter": sink, "receiver": source}
    for name, usrp in usrps.items():
        if external:
            use_external_clock(name, usrp)
        elif usrp.get_num_mboards() > 1:
            raise BenchError(f"the {name} is {usrp.get_num_mboards()} USRPs; give them one 10 MHz"
                             " and one PPS, and add --clock external")
    if not external and not is_one_usrp(sink, source):
        print("warning: the transmitter and the receiver share no clock; give them one 10 MHz and"
              " one PPS, and add --clock external, if you can", file=sys.stderr)

    tune("tx", sink, options, pilots, pilots.antennas, tx)
    tune("rx", source, options, pilots, options.channels, rx)
    if is_b200(sink) or is_b200(source):
        open_streams(sink, tx, source, rx)
    for usrp, channels in ((sink, tx), (source, rx)):
        for channel in range(channels):
            flowgraph.check_tuning(pilots, usrp.get_samp_rate(), usrp.get_center_freq(channel))
    if external:
        set_time_at_pps(usrps)
    else:
        source.set_time_now(uhd.time_spec(time.time()), uhd.ALL_MBOARDS)

    graph = flowgraph.new_graph()
    flowgraph.loop_pilots(graph, pilots, sink)
    advice = flowgraph.publish(graph, source, options, pilots)
    idle(graph, sink, range(pilots.antennas, tx), source, range(options.channels, rx))
    # gr-uhd tags the time only at the start and after an overflow. The service may start later.
    strobe = blocks.message_strobe(
        pmt.dict_add(pmt.make_dict(), uhd.cmd_tag_key(), pmt.PMT_T), TIME_TAG_PERIOD_MS)
    graph.msg_connect((strobe, "strobe"), (source, "command"))
    flowgraph.run(graph, pilots, lambda: advice, lambda: check_locks(usrps if external else {}))


if __name__ == "__main__":
    flowgraph.main(stream)
