"""Streams samples whose value is the time at which they were taken, and loses or holds some.

Usage: true_times.py ZMQ_ADDRESS
The real part is in seconds after the Unix time that is printed first. A line "lose" on standard
input loses 3 s of samples with no tag, and "hold" queues them for 1.5 s and drains them slowly.
"""
import sys
import time

import numpy
import pmt
from gnuradio import gr, zeromq

RATE = 10_000
BLOCK = 100


class Radio(gr.sync_block):
    def __init__(self) -> None:
        gr.sync_block.__init__(self, "radio", None, [numpy.complex64])
        self.set_output_multiple(BLOCK)
        self.epoch = time.time()
        self.taken = 0
        self.to_lose = 0
        self.free_at = 0.0

    def work(self, inputs: list[numpy.ndarray], outputs: list[numpy.ndarray]) -> int:
        if self.taken == 0:
            whole, fraction = divmod(self.epoch, 1)
            time_tag = pmt.make_tuple(pmt.from_uint64(int(whole)), pmt.from_double(fraction))
            self.add_item_tag(0, 0, pmt.intern("rx_time"), time_tag)
        if self.to_lose > 0:
            self.to_lose -= RATE // 2
            self.taken += RATE // 2
        outputs[0][:BLOCK] = (self.taken + numpy.arange(BLOCK)) / RATE
        self.taken += BLOCK
        self.free_at = max(self.free_at + BLOCK / RATE / 1.2, self.epoch + self.taken / RATE)
        time.sleep(max(0.0, self.free_at - time.time()))
        return BLOCK


graph = gr.top_block()
sink = zeromq.pub_sink(gr.sizeof_gr_complex, 1, sys.argv[1], 100, True)
time.sleep(1)  # The one tag must find a subscriber.
radio = Radio()
graph.connect(radio, sink)
graph.start()
print(radio.epoch, flush=True)
for line in sys.stdin:
    if line.strip() == "lose":
        radio.to_lose = 3 * RATE
    else:
        radio.free_at = time.time() + 1.5
