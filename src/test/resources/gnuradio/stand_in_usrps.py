"""Runs the compiled flowgraph with two stand-ins where the USRPs would be.

Receive channel 1 hears antenna 1 at 0.01, and channel 2 hears antenna 2 at 0.02j.
Usage: stand_in_usrps.py COMPILED_FOLDER [the flowgraph's own options]
"""
import queue
import sys
import time

import numpy
import pmt
from gnuradio import gr, uhd

air = queue.Queue(4)
GAINS = numpy.array([[0.01], [0.02j]])


class Usrp(gr.sync_block):
    def __init__(self, inputs, outputs):
        port = [numpy.complex64]
        gr.sync_block.__init__(self, "usrp", port * inputs, port * outputs)

    def set_samp_rate(self, rate):
        self.rate = rate

    def ignore(self, *settings):
        pass

    set_time_now = set_center_freq = set_antenna = set_gain = ignore


class Transmitter(Usrp):
    def __init__(self, *arguments):
        super().__init__(2, 0)

    def work(self, inputs, outputs):
        samples = min(len(inputs[0]), 512)
        air.put(numpy.array([antenna[:samples] for antenna in inputs]))
        return samples


class Receiver(Usrp):
    def __init__(self, *arguments):
        super().__init__(0, 2)
        self.start_time, self.tag_now = time.time(), False
        self.noise = numpy.random.default_rng(1)
        self.set_output_multiple(512)
        self.message_port_register_in(pmt.intern("command"))
        self.set_msg_handler(pmt.intern("command"), self.obey)

    def obey(self, command):
        self.tag_now = pmt.dict_has_key(command, uhd.cmd_tag_key())

    def work(self, inputs, outputs):
        heard = GAINS * air.get()
        heard += 1e-4 * self.noise.standard_normal((2, 2 * heard.shape[1])).view(complex)
        first, samples = self.nitems_written(0), heard.shape[1]
        time.sleep(max(0, self.start_time + (first + samples) / self.rate - time.time()))
        if self.tag_now:
            seconds, fraction = divmod(self.start_time % 1 + first / self.rate, 1)
            whole = pmt.from_uint64(int(self.start_time) + int(seconds))
            value = pmt.make_tuple(whole, pmt.from_double(fraction))
            self.add_item_tag(0, first, pmt.intern("rx_time"), value)
            self.tag_now = False
        outputs[0][:samples], outputs[1][:samples] = heard
        return samples


uhd.usrp_sink, uhd.usrp_source = Transmitter, Receiver
sys.path.insert(0, sys.argv.pop(1))
__import__("mislab_usrp").main()
