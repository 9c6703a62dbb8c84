"""Stand-ins for gr-uhd's source and sink, after gr-uhd 3.10.5 and UHD 4.3.

An address with addr0, addr1, ... is that many X310s, and any other is a B210. The keys no_ref,
no_pps and unlock give the number of a board that lacks that cable, or loses its lock once it runs.
"""
import functools
import math
import time
import types

import pmt
from gnuradio import uhd

from stand_ins import LOOP, StandIn

PPS_PHASE_S = 0.6  # A free-running PPS is anywhere in this computer's second.


class Board:
    """A count of ticks, which means another time when the tick rate changes (time_core_3000)."""

    def __init__(self, tick_rate, has_ref, has_pps):
        self.tick_rate, self.has_ref, self.has_pps = tick_rate, has_ref, has_pps
        self.clock = self.time_source = "internal"
        self.set(0, time.time())
        self.pending = None

    def set(self, seconds, when):
        self.seconds, self.when = seconds, when

    def at(self, when):
        if self.pending and self.pending[1] <= time.time():
            self.set(*self.pending)
            self.pending = None
        return self.seconds + (when - self.when)

    def last_edge(self):
        if self.time_source == "external" and self.has_pps:
            return math.floor(time.time() - PPS_PHASE_S) + PPS_PHASE_S
        return None

    def set_tick_rate(self, rate):
        now = time.time()
        self.set(self.at(now) * self.tick_rate / rate, now)
        self.tick_rate = rate


class Device:
    def __init__(self, address):
        self.keys = dict(pair.split("=") for pair in address.split(",") if "=" in pair)
        several = sum(key.startswith("addr") for key in self.keys)
        self.name = "X310" if several else "B210"
        self.boards = [
            Board(200e6 if several else 16e6,
                  self.keys.get("no_ref") != str(n), self.keys.get("no_pps") != str(n))
            for n in range(several or 1)]
        self.rate, self.streams = 1e6, {}

    def choose_clock(self, channels):
        """ad936x_manager::get_auto_tick_rate."""
        if self.name == "B210":
            self.boards[0].set_tick_rate(
                self.rate * 2 ** int(math.log2(61.44e6 / channels / self.rate)))

    def open_stream(self, side, channels):
        """b200_impl::get_rx_stream, get_tx_stream and update_enables."""
        self.choose_clock(channels)
        self.streams[side] = channels
        if self.name == "B210" and sum(self.streams.values()) == 3:
            raise RuntimeError("b200: 2 RX 1 TX and 1 RX 2 TX configurations not possible")


device_at = functools.cache(Device)  # uhd::device::make shares an open device.


class Usrp(StandIn):
    def __init__(self, address, inputs, outputs):
        super().__init__(inputs, outputs)
        self.device = device_at(address.strip(","))
        self.boards, self.carriers, self.tag_now = self.device.boards, {}, False
        self.side = "tx" if inputs else "rx"

    def start(self):
        if self.side not in self.device.streams:
            self.device.open_stream(self.side, self.channels)
        self.tag_now = True
        self.begin(0.1 if self.channels > 1 else 0)
        return True

    def get_usrp_info(self, channel):
        return {"mboard_id": self.device.name, "mboard_serial": self.device.keys.get("serial", "1")}

    def get_num_mboards(self):
        return len(self.boards)

    def set_clock_source(self, source, board):
        self.boards[board].clock = source

    def set_time_source(self, source, board):
        self.boards[board].time_source = source

    def get_mboard_sensor(self, name, board):
        assert name == "ref_locked"
        lost = self.device.streams and self.device.keys.get("unlock") == str(board)
        locked = self.boards[board].clock == "external" and self.boards[board].has_ref and not lost
        return types.SimpleNamespace(to_bool=lambda: locked)

    def set_samp_rate(self, rate):
        if self.channels > 2 * len(self.boards):
            raise IndexError("multi_usrp: channel out of range for configured frontends")
        self.device.rate = rate if self.device.name == "B210" else 200e6 / round(200e6 / rate)
        self.device.choose_clock(max([1, *self.device.streams.values()]))

    def get_samp_rate(self):
        return self.device.rate

    def set_center_freq(self, hz, channel):
        self.carriers[channel] = min(hz, 6e9)

    def get_center_freq(self, channel):
        return self.carriers[channel]

    def get_gain_range(self, channel):
        return uhd.meta_range(0, 89.75 if self.side == "tx" else 76, 0.25)

    def set_gain(self, gain, channel):
        pass

    def set_antenna(self, port, channel):
        if port not in ("TX/RX", "RX2"):
            raise ValueError("b200: Invalid RX antenna option: " + port)

    def set_time_now(self, spec, board):
        for each in self.boards:
            each.set(spec.get_real_secs(), time.time())

    def set_time_next_pps(self, spec):
        for each in self.boards:
            if each.last_edge():
                each.pending = (spec.get_real_secs(), each.last_edge() + 1)

    def get_time_now(self, board):
        return uhd.time_spec(self.boards[board].at(time.time()))

    def get_time_last_pps(self, board):
        edge = self.boards[board].last_edge()
        return uhd.time_spec(self.boards[board].at(edge) if edge else 0.0)


class Sink(Usrp):
    def __init__(self, address, stream_args, length_tag):
        super().__init__(address, len(stream_args.channels), 0)

    def work(self, inputs, outputs):
        return self.transmit(inputs, self.device.rate)


class Source(Usrp):
    def __init__(self, address, stream_args):
        super().__init__(address, 0, len(stream_args.channels))
        self.message_port_register_in(pmt.intern("command"))
        self.set_msg_handler(pmt.intern("command"), self.obey)

    def obey(self, command):
        self.tag_now |= pmt.dict_has_key(command, uhd.cmd_tag_key())

    def work(self, inputs, outputs):
        rate = self.device.rate
        self.wait_for(self.done + LOOP, rate)
        first_s = [board.at(self.began) for board in self.boards]
        if max(first_s) - min(first_s) > 1e-5:
            return 0  # UHD aligns the channels by their times, and cannot.
        if self.tag_now:
            self.tag_now = False
            seconds, fraction = divmod(first_s[0] % 1 + self.done / rate, 1)
            whole = pmt.from_uint64(int(first_s[0]) + int(seconds))
            self.tag(rx_time=pmt.make_tuple(whole, pmt.from_double(fraction)),
                     rx_rate=float(rate), rx_freq=float(self.carriers[0]))
        return self.receive(outputs, LOOP)


for method in vars(Usrp):
    if method.startswith(("get_", "set_")):
        assert hasattr(uhd.usrp_sink, method) and hasattr(uhd.usrp_source, method), method
uhd.usrp_sink, uhd.usrp_source = Sink, Source
