package dev.mislab.device.captureservice;

import dev.mislab.base.Text;
import dev.mislab.model.recordings.SigmfReader;
import java.io.IOException;
import java.util.List;
import java.util.Optional;

/**
 * Finds a wrong datatype or number of channels in a recording's meta file. Samples read under the
 * wrong one can look like any fault of a radio.
 */
public final class RecordingLabels {
  private static final List<String> DATATYPES =
      List.of("cf32_le", "cf64_le", "ci16_le", "ci8", "cu8", "ci32_le", "cf32_be", "ci16_be");
  private static final List<Integer> CHANNELS = List.of(1, 2, 3, 4, 8);

  private RecordingLabels() {}

  /** As {@link PilotSurvey#problem}, but it names a label under which the pilot is sound. */
  public static Optional<String> problem(SigmfReader recording, double sampleRateHz)
      throws IOException {
    Optional<String> problem = PilotSurvey.problem(recording, sampleRateHz);
    if (problem.isEmpty()) {
      return problem;
    }
    for (String datatype : DATATYPES) {
      if (!datatype.equals(recording.datatype())
          && isSound(recording.relabelled(datatype, recording.channels()), sampleRateHz)) {
        return Optional.of(mislabelled("core:datatype", recording.datatype(), datatype));
      }
    }
    for (int channels : CHANNELS) {
      if (channels != recording.channels()
          && isSound(recording.relabelled(recording.datatype(), channels), sampleRateHz)) {
        return Optional.of(mislabelled("core:num_channels", recording.channels(), channels));
      }
    }
    return Optional.of(
        Text.format(
            "%s. Check too that core:datatype (%s) and core:num_channels (%d) describe the data file",
            problem.get(), recording.datatype(), recording.channels()));
  }

  private static boolean isSound(Optional<SigmfReader> recording, double sampleRateHz)
      throws IOException {
    return recording.isPresent() && PilotSurvey.beginsWithPilot(recording.get(), sampleRateHz);
  }

  private static String mislabelled(String field, Object given, Object fitting) {
    return Text.format(
        "%s is %s, but the pilot is sound only when the recording is read with %s; correct %s in the meta file",
        field, given, fitting, field);
  }
}
