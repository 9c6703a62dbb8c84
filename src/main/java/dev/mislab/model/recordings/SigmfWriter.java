package dev.mislab.model.recordings;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.AtomicFile;
import dev.mislab.base.Json;
import dev.mislab.base.Resources;
import java.io.IOException;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Writes the SigMF metadata of a data file. */
public final class SigmfWriter {
  /**
   * What holds for the whole recording. {@code scaledIntegers} is {@code ci16_le} with a scale for
   * each segment, in place of {@code cf32_le}.
   */
  public record Recording(
      int channels,
      double sampleRateHz,
      double carrierHz,
      String description,
      boolean simulated,
      boolean scaledIntegers) {}

  /**
   * An unbroken run of samples.
   *
   * @param sampleStart where it begins in the data file
   * @param globalIndex where it began in the radio's stream
   * @param mislabFields fields of the mislab extension, without the namespace
   */
  public record Segment(
      long sampleStart, long globalIndex, Instant time, Map<String, Object> mislabFields) {}

  private static final String SIGMF_VERSION = "1.2.5";
  private static final String EXTENSION_VERSION = "1.0.0";
  private static final String VERSION_WITH_SCALE = "1.1.0";

  private SigmfWriter() {}

  /** Writes or replaces the file atomically. The segments must be in the order of the data. */
  public static void writeMeta(Path meta, Recording recording, List<Segment> segments)
      throws IOException {
    AtomicFile.write(
        meta,
        out -> {
          // Streamed, one segment a line, so that a long campaign needs no tree in memory.
          try (Writer json = new OutputStreamWriter(out, StandardCharsets.UTF_8)) {
            json.write("{\"global\": " + Json.pretty(global(recording)).strip());
            json.write(",\n\"captures\": [");
            String separator = "\n";
            for (Segment segment : segments) {
              json.write(separator + Json.line(capture(recording, segment)));
              separator = ",\n";
            }
            json.write("\n],\n\"annotations\": []}\n");
          }
        });
  }

  private static ObjectNode global(Recording recording) {
    ObjectNode global =
        Json.object()
            .put("core:version", SIGMF_VERSION)
            .put("core:datatype", recording.scaledIntegers() ? "ci16_le" : "cf32_le")
            .put("core:num_channels", recording.channels())
            .put("core:sample_rate", recording.sampleRateHz())
            .put("core:description", recording.description())
            .put("core:recorder", "mislab " + Resources.version());
    global
        .putArray("core:extensions")
        .addObject()
        .put("name", "mislab")
        .put("version", recording.scaledIntegers() ? VERSION_WITH_SCALE : EXTENSION_VERSION)
        .put("optional", !recording.scaledIntegers());
    return global.put("mislab:simulated", recording.simulated());
  }

  private static ObjectNode capture(Recording recording, Segment segment) {
    ObjectNode capture =
        Json.object()
            .put("core:sample_start", segment.sampleStart())
            .put("core:global_index", segment.globalIndex())
            .put("core:datetime", segment.time().toString())
            .put("core:frequency", recording.carrierHz());
    new TreeMap<>(segment.mislabFields())
        .forEach((name, value) -> capture.set("mislab:" + name, Json.tree(value)));
    return capture;
  }
}
