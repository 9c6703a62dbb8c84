package dev.mislab.device.captureservice;

import dev.mislab.device.DeviceException;
import dev.mislab.device.capture.CaptureProtocol;
import dev.mislab.device.capture.SampleSource;
import dev.mislab.device.capture.ServiceDescription;
import dev.mislab.device.capture.ServiceDescription.Freshness;
import dev.mislab.math.IqBlock;
import dev.mislab.model.recordings.SigmfReader;
import dev.mislab.model.recordings.SigmfReader.Run;
import java.io.IOException;

/**
 * Plays a recording block after block, and starts again at its end. No block spans two capture
 * segments, since nothing says that they join.
 */
public final class RecordingSource implements SampleSource {
  private final String name;
  private final SigmfReader recording;
  private final double sampleRateHz;
  private final int maxSamples;
  private final String bootId = CaptureProtocol.newBootId();
  private long stream = 1;
  private int run;
  private long nextSample;

  public RecordingSource(String name, SigmfReader recording, double sampleRateHz) {
    this.name = name;
    this.recording = recording;
    this.sampleRateHz = sampleRateHz;
    maxSamples =
        (int)
            Math.min(
                recording.longestRun().samples(), CaptureProtocol.maxSamples(recording.channels()));
  }

  @Override
  public synchronized ServiceDescription describe() {
    return new ServiceDescription(
        name,
        recording.channels(),
        sampleRateHz,
        recording.carrierHz(),
        maxSamples,
        Freshness.RECORDED,
        true,
        bootId,
        Long.toString(stream),
        nextSample);
  }

  @Override
  public synchronized Block capture(String requestId, int samples) {
    if (samples > maxSamples) {
      throw new IllegalArgumentException("no segment has " + samples + " samples");
    }
    while (current().samples() - nextSample < samples) {
      run = (run + 1) % recording.runs().size();
      stream++;
      nextSample = 0;
    }
    try {
      IqBlock iq = recording.read(current(), nextSample, samples);
      nextSample += samples;
      return new Block(iq, bootId, Long.toString(stream), nextSample - samples, false);
    } catch (IOException e) {
      throw DeviceException.fatal("the recording cannot be read (%s); restore its data file", e)
          .because(e);
    }
  }

  private Run current() {
    return recording.runs().get(run);
  }
}
