"""A capture service whose one channel passes GNU Radio's own channel model.

The emulator says what the room does to a frame. The model adds the carrier offset, the offset of
the sample clock and the noise, in one flowgraph that runs throughout. It prints its address.

Usage: channel_model.py EMULATOR_ADDRESS OFFSET_HZ CLOCK_PPM NOISE_VOLTAGE
"""
from __future__ import annotations

import contextlib
import http.client
import json
import queue
import random
import sys
import urllib.parse
from http.server import ThreadingHTTPServer
from typing import Any

import numpy
from gnuradio import channels, gr

sys.dont_write_bytecode = True
sys.path.insert(0, "firmware-protocol")
import capture_service  # noqa: E402

FRAME = 16
RATE_HZ = 2e6
MARGIN_FRAMES = 64


class Feed(gr.sync_block):
    def __init__(self) -> None:
        gr.sync_block.__init__(self, "feed", None, [numpy.complex64])
        self.waiting: queue.Queue[Any] = queue.Queue()
        self.rest = numpy.zeros(0, numpy.complex64)

    def work(self, inputs: Any, outputs: Any) -> int:
        if len(self.rest) == 0:
            self.rest = self.waiting.get()
        count = min(len(self.rest), len(outputs[0]))
        outputs[0][:count], self.rest = self.rest[:count], self.rest[count:]
        return count


class Drain(gr.sync_block):
    def __init__(self) -> None:
        gr.sync_block.__init__(self, "drain", [numpy.complex64], None)
        self.received: queue.Queue[Any] = queue.Queue()

    def work(self, inputs: Any, outputs: Any) -> int:
        self.received.put((self.nitems_read(0), inputs[0].copy()))
        return len(inputs[0])


class Radio(capture_service.Radio):
    name, channels, sample_rate_hz = "GNU Radio's channel model", 1, RATE_HZ

    def __init__(self, emulator: str, offset_hz: float, clock_ppm: float, noise: float) -> None:
        self.emulator = urllib.parse.urlsplit(emulator).netloc
        self.feed, self.drain, self.graph = Feed(), Drain(), gr.top_block()
        self.ratio = float(numpy.float32(1 + 1e-6 * clock_ppm))
        self.fed = 0
        model = channels.channel_model(noise, offset_hz / RATE_HZ, self.ratio, [1.0], 1)
        self.graph.connect(self.feed, model, self.drain)
        self.graph.start()

    def frame(self) -> Any:
        request = json.dumps({"request_id": "frame", "samples": 2 * FRAME})
        with contextlib.closing(http.client.HTTPConnection(self.emulator, timeout=30)) as link:
            link.request("POST", "/v1/capture", request.encode())
            reply = link.getresponse()
            skip = -json.loads(reply.headers["Mislab-Block"])["first_sample"] % FRAME
            return numpy.frombuffer(reply.read(), numpy.complex64)[skip:skip + FRAME]

    def capture(self, samples: int) -> tuple[int, bytes, bool]:
        pause = random.randrange(MARGIN_FRAMES, 4 * MARGIN_FRAMES)
        first = int(self.fed / self.ratio) + pause * FRAME + random.randrange(FRAME)
        frames = pause + samples // FRAME + MARGIN_FRAMES
        self.feed.waiting.put(numpy.tile(self.frame(), frames))
        self.fed += frames * FRAME
        block = numpy.zeros(0, numpy.complex64)
        while len(block) < samples:
            start, piece = self.drain.received.get(timeout=30)
            block = numpy.concatenate([block, piece[max(0, first - start):]])
        self.next_sample = first + samples
        return first, block[:samples].tobytes(), False


random.seed(1)
capture_service.radio = Radio(sys.argv[1], *map(float, sys.argv[2:5]))
server = ThreadingHTTPServer(("127.0.0.1", 0), capture_service.Handler)
print(f"http://127.0.0.1:{server.server_port}", flush=True)
server.serve_forever()
