"""Streams the emulated radio through GNU Radio: buffered, delayed, and off the carrier.

Usage: pipeline.py EMULATOR_ADDRESS ZMQ_ADDRESS tags|bare
"""
import http.client
import json
import sys
import time
import urllib.parse

import numpy
from gnuradio import blocks, gr, zeromq

FRAME = 64
BLOCK = 8 * FRAME
DELAY_S = 0.02037
OFFSET_HZ = 2345.0


class Antennas(gr.sync_block):
    """Joins the emulator's blocks, each cut to whole frames, into a stream in real time."""

    def __init__(self, address):
        self.link = http.client.HTTPConnection(urllib.parse.urlsplit(address).netloc, timeout=30)
        self.link.request("GET", "/v1/description")
        described = json.load(self.link.getresponse())
        self.channels, self.rate = described["channels"], described["sample_rate_hz"]
        gr.sync_block.__init__(self, "antennas", None, [numpy.complex64] * self.channels)
        self.set_output_multiple(BLOCK)
        self.start_time = None

    def work(self, inputs, outputs):
        self.start_time = self.start_time or time.monotonic()
        request = json.dumps({"request_id": "stream", "samples": BLOCK + FRAME})
        self.link.request("POST", "/v1/capture", request.encode())
        reply = self.link.getresponse()
        skip = -json.loads(reply.headers["Mislab-Block"])["first_sample"] % FRAME
        samples = numpy.frombuffer(reply.read(), numpy.complex64).reshape(-1, self.channels)
        for channel, output in enumerate(outputs):
            output[:BLOCK] = samples[skip:skip + BLOCK, channel]
        due = self.start_time + (self.nitems_written(0) + BLOCK) / self.rate
        time.sleep(max(0, due - time.monotonic()))
        return BLOCK


graph = gr.top_block()
antennas = Antennas(sys.argv[1])
size, channels = gr.sizeof_gr_complex, antennas.channels
join = blocks.streams_to_vector(size, channels)
for channel in range(channels):
    delay = blocks.delay(size, round(DELAY_S * antennas.rate))
    offset = blocks.rotator_cc(2 * numpy.pi * OFFSET_HZ / antennas.rate)
    graph.connect((antennas, channel), delay, offset, (join, channel))
graph.connect(join, zeromq.pub_sink(size, channels, sys.argv[2], 100, sys.argv[3] == "tags"))
graph.run()
