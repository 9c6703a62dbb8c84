package dev.mislab.device.captureservice;

import dev.mislab.base.Limits;
import dev.mislab.device.capture.CaptureProtocol;
import dev.mislab.model.Pilots;
import dev.mislab.model.recordings.SigmfReader;
import dev.mislab.model.recordings.SigmfReader.Run;
import dev.mislab.model.signal.CaptureLayout;
import dev.mislab.model.signal.PilotReceiver;
import dev.mislab.model.signal.SignalException;
import dev.mislab.model.signal.SignalException.Kind;
import java.io.IOException;
import java.util.Optional;
import java.util.OptionalInt;

/** Looks for the pilots of any number of transmit antennas in a recording. */
final class PilotSurvey {
  private static final int PLACES = 8;
  private static final int USUAL_ANTENNAS = 4;

  private PilotSurvey() {}

  /** Why the recording will give no snapshots, judging by a few places in its longest segment. */
  static Optional<String> problem(SigmfReader recording, double sampleRateHz) throws IOException {
    return problem(recording, sampleRateHz, PLACES, Limits.ANTENNAS);
  }

  /** A far quicker look: at the start only, and for the usual numbers of antennas. */
  static boolean beginsWithPilot(SigmfReader recording, double sampleRateHz) throws IOException {
    return problem(recording, sampleRateHz, 1, USUAL_ANTENNAS).isEmpty();
  }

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
