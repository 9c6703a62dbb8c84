"""Stand-ins for gr-soapy's source and sink, after gr-soapy 3.10.5, SoapyPlutoSDR and SoapyHackRF.

Neither radio has a clock to read, so there is no rx_time. Samples come a whole buffer at a time.
"""
import math
import types

from gnuradio import soapy

from stand_ins import StandIn


class Radio(StandIn):
    def __init__(self, device, inputs, outputs):
        super().__init__(inputs, outputs)
        if self.channels > 1:
            raise ValueError("Unsupported number of channels. Only  1 channels available.")
        self.is_hackrf, self.receives = "driver=hackrf" in device, outputs > 0
        self.rate, self.carrier, self.automatic = 0.0, 2.4e9, not self.is_hackrf

    def start(self):
        self.buffer = 131072 if self.is_hackrf else 2 ** math.ceil(math.log2(self.rate / 60))
        self.set_max_noutput_items(self.buffer)
        self.begin()
        return True

    def set_sample_rate(self, channel, rate):
        if not (1e6 if self.is_hackrf else 25e6 / 384) <= rate:
            raise ValueError(f"Unsupported sample rate ({rate}).")
        self.rate = float(rate if self.is_hackrf else int(rate))

    def get_sample_rate(self, channel):
        return self.rate

    def set_bandwidth(self, channel, hz):
        pass

    def set_frequency(self, channel, hz):
        # SoapyPlutoSDR ignores the error of a carrier that the chip refuses.
        if self.is_hackrf or 325e6 <= hz <= 3.8e9:
            self.carrier = float(hz)

    def get_frequency(self, channel):
        return self.carrier

    def has_gain_mode(self, channel):
        return self.receives and not self.is_hackrf

    def set_gain_mode(self, channel, automatic):
        self.automatic = automatic

    def get_gain_range(self, channel):
        most = ((89, 73), (61, 116))[self.is_hackrf][self.receives]
        return types.SimpleNamespace(minimum=lambda: 0, maximum=lambda: most)

    def set_gain(self, channel, gain):
        pass


class Sink(Radio):
    def __init__(self, device, kind, channels, device_args, stream_args, tune_args, settings):
        super().__init__(device, channels, 0)

    def work(self, inputs, outputs):
        return self.transmit(inputs, self.rate)


class Source(Radio):
    def __init__(self, device, kind, channels, device_args, stream_args, tune_args, settings):
        super().__init__(device, 0, channels)

    def work(self, inputs, outputs):
        assert not self.automatic
        left = self.buffer - self.done % self.buffer
        self.wait_for(self.done + left, self.rate)
        if self.done == 0:
            self.tag(rx_rate=self.rate, rx_freq=self.carrier)
        return self.receive(outputs, min(left, len(outputs[0])))


for method in vars(Radio):
    if method.startswith(("get_", "set_", "has_")):
        assert hasattr(soapy.sink, method) and hasattr(soapy.source, method), method
soapy.sink, soapy.source = Sink, Source
