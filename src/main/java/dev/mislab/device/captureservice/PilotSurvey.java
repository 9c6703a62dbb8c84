package dev.mislab.device.captureservice;

import dev.mislab.base.Limits;
import dev.mislab.base.Text;
import dev.mislab.device.capture.CaptureProtocol;
import dev.mislab.model.Pilots;
import dev.mislab.model.recordings.SigmfReader;
import dev.mislab.model.recordings.SigmfReader.Run;
import dev.mislab.model.signal.CaptureLayout;
import dev.mislab.model.signal.PilotReceiver;
import dev.mislab.model.signal.SignalException;
import dev.mislab.model.signal.SignalException.Kind;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.stream.Stream;

/**
 * Looks for the pilot in a recording, and for a wrong datatype or number of channels in its meta
 * file. Samples read under the wrong one can look like any fault of a radio.
 */
public final class PilotSurvey {
  private static final int PLACES = 8;
  private static final int USUAL_ANTENNAS = 4;
  private static final List<String> DATATYPES =
      List.of("cf32_le", "cf64_le", "ci16_le", "ci8", "cu8", "ci32_le", "cf32_be", "ci16_be");
  private static final List<Integer> CHANNELS = List.of(1, 2, 3, 4, 8);

  private PilotSurvey() {}

  /** Why the recording will give no snapshots, or a label under which its pilot is sound. */
  public static Optional<String> problem(SigmfReader recording, double sampleRateHz)
      throws IOException {
    Optional<String> problem = problem(recording, sampleRateHz, PLACES, Limits.ANTENNAS);
    if (problem.isEmpty()) {
      return problem;
    }
    for (Object label : Stream.concat(DATATYPES.stream(), CHANNELS.stream()).toList()) {
      String field = label instanceof String ? "core:datatype" : "core:num_channels";
      Object given = label instanceof String ? recording.datatype() : recording.channels();
      Optional<SigmfReader> other =
          label.equals(given) ? Optional.empty() : recording.relabelled(field, label);
      // A far quicker look: at the start only, and for the usual numbers of antennas.
      if (other.isPresent() && problem(other.get(), sampleRateHz, 1, USUAL_ANTENNAS).isEmpty()) {
        return Optional.of(
            Text.format(
                "%s is %s, but the pilot is sound only when the recording is read with %s; correct %s in the meta file",
                field, given, label, field));
      }
    }
    return Optional.of(
        Text.format(
            "%s. Check too that core:datatype (%s) and core:num_channels (%d) describe the data file",
            problem.get(), recording.datatype(), recording.channels()));
  }

  /**
   * Looks for the pilots of up to {@code mostTx} antennas, at some places in the longest segment.
   */
  private static Optional<String> problem(
      SigmfReader recording, double sampleRateHz, int places, int mostTx) throws IOException {
    Run run = recording.longestRun();
    long available = Math.min(run.samples(), CaptureProtocol.maxSamples(recording.channels()));
    String problem =
        "no pilot found in the recording; record while the transmitter loops the frame of `mislab"
            + " waveform`";
    for (int tx = 1; tx <= mostTx; tx *= 2) {
      Pilots pilots = new Pilots(tx);
      long fitting = (available / pilots.frameSamples() - 1) / 2;
      if (fitting < CaptureLayout.FEWEST_SYNC_FRAMES) {
        break;
      }
      int sync = (int) Math.min(fitting, CaptureLayout.defaultSyncFrames(recording.channels(), tx));
      CaptureLayout layout =
          new CaptureLayout(
              pilots, recording.channels(), OptionalInt.empty(), 1, sync, true, sampleRateHz);
      PilotReceiver receiver = new PilotReceiver(layout);
      for (int place = 0; place < places; place++) {
        long from = (run.samples() - layout.samples()) * place / (PLACES - 1);
        try {
          receiver.process(recording.read(run, from, layout.samples()), from, "");
          return Optional.empty();
        } catch (SignalException e) {
          // The pilot is there, and a campaign allows for a fixed delay between channels.
          if (e.kind() == Kind.UNCONFIRMED_LAG) {
            return Optional.empty();
          }
          // Any bursty signal can pass for a broken pilot.
          if (e.kind() != Kind.NO_PILOT && e.kind() != Kind.BROKEN) {
            problem = "in the recording, " + e.getMessage();
          }
        }
      }
    }
    return Optional.of(problem);
  }
}
