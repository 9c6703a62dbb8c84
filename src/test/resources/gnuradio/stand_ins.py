"""Runs a flowgraph with stand-ins for its radio blocks. Every other block is GNU Radio's own.

Usage: stand_ins.py AIR_FILE SCRIPT [the script's own options]
A transmitter writes the loop that it is given to the air file, and a receiver, which may be another
process, plays it in real time. Channel r hears antenna t at 0.01 (r + 1) j^t, from 0.
"""
import os
import runpy
import sys
import time

import numpy
import pmt
from gnuradio import gr

LOOP = 256
alive = []  # A flowgraph keeps a C++ block alive, but not a Python one.


class StandIn(gr.sync_block):
    def __init__(self, inputs, outputs):
        port = [numpy.complex64]
        gr.sync_block.__init__(self, "stand-in", port * inputs, port * outputs)
        alive.append(self)
        self.channels = inputs + outputs
        self.set_output_multiple(LOOP)
        self.noise = 1e-4 * numpy.random.default_rng(1).standard_normal((outputs, 2 * 65521))

    def begin(self, delay_s=0.0):
        self.began, self.done, self.heard, self.sent = time.time() + delay_s, 0, None, False

    def wait_for(self, sample, rate):
        time.sleep(max(0, self.began + sample / rate - time.time()))

    def transmit(self, inputs, rate):
        if not self.sent and numpy.any(inputs[0][:LOOP]):
            numpy.save(AIR + ".new.npy", [antenna[:LOOP] for antenna in inputs])
            os.replace(AIR + ".new.npy", AIR)
            self.sent = True
        samples = min(len(inputs[0]), LOOP * max(1, int(rate / 50 / LOOP)))
        self.done += samples
        self.wait_for(self.done, rate)
        return samples

    def receive(self, outputs, samples):
        if self.heard is None and os.path.exists(AIR):
            sent = numpy.load(AIR)
            self.heard = 0.01 * numpy.outer(
                range(1, self.channels + 1), 1j ** numpy.arange(len(sent))) @ sent
        steps = numpy.arange(self.done, self.done + samples)
        for channel, output in enumerate(outputs):
            output[:samples] = self.noise.view(complex)[channel, steps % 65521]
            if self.heard is not None:
                output[:samples] += self.heard[channel, steps % LOOP]
        self.done += samples
        return samples

    def tag(self, **values):
        for channel in range(self.channels):
            for key, value in values.items():
                self.add_item_tag(
                    channel, self.nitems_written(channel), pmt.intern(key), pmt.to_pmt(value)
                    if isinstance(value, float) else value)


def main():
    script = sys.argv[2]
    sys.dont_write_bytecode = True
    __import__("stand_in_soapy" if "soapy" in os.path.basename(script) else "stand_in_uhd")
    sys.argv = sys.argv[2:]
    sys.path.insert(0, os.path.dirname(script))
    runpy.run_path(script, run_name="__main__")


AIR = sys.argv[1]
if __name__ == "__main__":
    main()
