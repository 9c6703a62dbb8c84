"""As stand_ins.py, but the receiver hears the transmitter through a simulated room.

Usage: stand_in_room.py AIR_FILE SCRIPT [the script's own options]
ROOM_SERVICE is the host and port of a noiseless simulated radio in that room, and ROOM_NOISE the
deviation of the noise to add to I and to Q. A SoapySDR receiver is tuned 20 ppm off 2.45 GHz.
"""
import http.client
import json
import os
import sys

import numpy

import stand_ins

CHUNK = 8192
FREE_RUNNING = "soapy" in os.path.basename(sys.argv[2])
TURNS = numpy.exp(2j * numpy.pi * 200 * FREE_RUNNING * numpy.arange(CHUNK) / CHUNK).astype("c8")
RANDOM = numpy.random.default_rng(2)
NOISE = (float(os.environ["ROOM_NOISE"]) * RANDOM.standard_normal(1 << 22)).astype("f4").view("c8")


class Room:
    def __init__(self, channels):
        self.link = http.client.HTTPConnection(os.environ["ROOM_SERVICE"], timeout=30)
        self.channels = channels
        pilots = numpy.fromfile("pilots.sigmf-data", "c8")
        sent = numpy.load(stand_ins.AIR)
        pilots = pilots.reshape(-1, len(sent))
        self.length = len(pilots)
        # The room sends the pilot file itself, so this puts the flowgraph's signal in its place.
        meant = numpy.fft.fft(pilots.sum(axis=1))
        actual = numpy.fft.fft(sent.sum(axis=0)[:self.length])
        self.gains = numpy.divide(actual, meant, out=0 * meant, where=abs(meant) > 1e-3)
        self.earlier = self.frame()

    def frame(self):
        request = {"request_id": "air", "samples": 2 * self.length}
        self.link.request("POST", "/v1/capture", json.dumps(request).encode())
        reply = self.link.getresponse()
        first = -json.loads(reply.headers["Mislab-Block"])["first_sample"] % self.length
        heard = numpy.frombuffer(reply.read(), "c8").reshape(-1, self.channels)
        spectra = numpy.fft.fft(heard[first:first + self.length].T)
        return numpy.fft.ifft(spectra * self.gains).astype("c8")

    def buffer(self):
        """A radio with no clock hands over a buffer that began to fill at the call before."""
        earlier, self.earlier = self.earlier, self.frame()
        return earlier if FREE_RUNNING else self.earlier


def receive(self, outputs, samples):
    if self.heard is None and os.path.exists(stand_ins.AIR):
        self.heard = Room(self.channels)
    frames = self.heard.buffer() if self.heard else numpy.zeros((self.channels, 1), "c8")
    for frame, output in zip(frames, outputs):
        chunk = numpy.tile(frame, CHUNK // len(frame)) * TURNS
        first = RANDOM.integers(len(NOISE) - samples)
        output[:samples] = numpy.tile(chunk, samples // CHUNK) + NOISE[first:first + samples]
    self.done += samples
    return samples


stand_ins.LOOP = CHUNK
stand_ins.StandIn.receive = receive
stand_ins.main()
