"""Streams the emulated radio through GNU Radio: buffered, delayed, and off the carrier.

Usage: pipeline.py EMULATOR_ADDRESS ZMQ_ADDRESS tags|bare
"""
import http.client
import json
import sys
import urllib.parse

import numpy
from gnuradio import blocks, gr, zeromq

FRAME = 64
BLOCK = 8 * FRAME
DELAY_SAMPLES = 37
OFFSET_HZ = 2345.0


class Antennas(gr.sync_block):
    """Joins the emulator's blocks, each cut to whole frames, into one stream."""

    def __init__(self, address):
        self.link = http.client.HTTPConnection(urllib.parse.urlsplit(address).netloc, timeout=30)
        self.link.request("GET", "/v1/description")
        described = json.load(self.link.getresponse())
        self.channels, self.rate = described["channels"], described["sample_rate_hz"]
        gr.sync_block.__init__(self, "antennas", None, [numpy.complex64] * self.channels)
        self.set_output_multiple(BLOCK)

    def work(self, inputs, outputs):
        request = json.dumps({"request_id": "stream", "samples": BLOCK + FRAME})
        self.link.request("POST", "/v1/capture", request.encode())
        reply = self.link.getresponse()
        skip = -json.loads(reply.headers["Mislab-Block"])["first_sample"] % FRAME
        samples = numpy.frombuffer(reply.read(), numpy.complex64).reshape(-1, self.channels)
        for channel, output in enumerate(outputs):
            output[:BLOCK] = samples[skip:skip + BLOCK, channel]
        return BLOCK


graph = gr.top_block()
antennas = Antennas(sys.argv[1])
size, channels = gr.sizeof_gr_complex, antennas.channels
join = blocks.streams_to_vector(size, channels)
antennas.set_max_output_buffer(2 * BLOCK)
join.set_max_output_buffer(BLOCK)
for channel in range(channels):
    delay = blocks.delay(size, DELAY_SAMPLES)
    offset = blocks.rotator_cc(2 * numpy.pi * OFFSET_HZ / antennas.rate)
    delay.set_max_output_buffer(BLOCK)
    offset.set_max_output_buffer(BLOCK)
    graph.connect((antennas, channel), delay, offset, (join, channel))
# Every buffer before the throttle stays full, which is what makes the samples late.
pace = blocks.throttle(size * channels, antennas.rate)
pace.set_max_noutput_items(2 * FRAME)
sink = zeromq.pub_sink(size, channels, sys.argv[2], 100, sys.argv[3] == "tags")
graph.connect(join, pace, sink)
graph.run()
