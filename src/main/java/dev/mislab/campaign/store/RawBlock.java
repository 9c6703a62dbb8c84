package dev.mislab.campaign.store;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.campaign.plan.Settings;
import dev.mislab.math.IqBlock;
import dev.mislab.model.recordings.SigmfWriter;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;

/**
 * Where the raw samples of one snapshot lie. A reader's gains count as samples, with a step for
 * each frequency and a channel for each antenna pair.
 *
 * @param recording the recording's name in {@code raw/}, without extension
 * @param samples 0 if they were not kept
 * @param scale as in {@link RawSamples}
 */
record RawBlock(
    int position,
    int slot,
    String requestId,
    Instant time,
    String recording,
    long sampleStart,
    int samples,
    double scale,
    String crc32,
    long streamIndex,
    String streamId) {
  static final Pattern RECORDING_NAME = Pattern.compile("[pg][0-9]+-[0-9]+");

  static RawBlock read(JsonNode record) {
    String recording = record.path("recording").asText();
    if (!RECORDING_NAME.matcher(recording).matches()) {
      throw new IllegalArgumentException("not the name of a recording");
    }
    return new RawBlock(
        record.path("position").asInt() - 1,
        record.path("slot").asInt() - 1,
        record.path("request_id").asText(),
        Instant.parse(record.path("time").asText()),
        recording,
        record.path("sample_start").asLong(),
        record.path("samples").asInt(),
        record.path("iq_scale").asDouble(),
        record.path("iq_crc32").asText(),
        record.path("stream_index").asLong(),
        record.path("stream_id").asText());
  }

  boolean isKept() {
    return samples > 0;
  }

  ObjectNode writeTo(ObjectNode record) {
    if (scale > 0) {
      record.put("iq_scale", scale);
    }
    if (!RunFiles.holdsGains(recording)) {
      record.put("stream_index", streamIndex).put("stream_id", streamId);
    }
    return record
        .put("time", time.toString())
        .put("position", position + 1)
        .put("slot", slot + 1)
        .put("request_id", requestId)
        .put("recording", recording)
        .put("sample_start", sampleStart)
        .put("samples", samples)
        .put("iq_crc32", crc32);
  }

  SigmfWriter.Segment segment() {
    Map<String, Object> fields = new LinkedHashMap<>();
    fields.put("position", position + 1);
    fields.put("slot", slot + 1);
    fields.put("request_id", requestId);
    if (scale > 0) {
      fields.put("scale", scale);
    }
    return new SigmfWriter.Segment(sampleStart, streamIndex, time, fields);
  }

  /** The samples, unless they are missing or fail their checksum. */
  Optional<IqBlock> load(Path folder, Settings settings) throws IOException {
    return soundBytes(folder, settings)
        .map(bytes -> new RawSamples(bytes, scale).decode(RawSamples.channels(settings)));
  }

  boolean isIntact(Path folder, Settings settings) throws IOException {
    return !isKept() || soundBytes(folder, settings).isPresent();
  }

  private Optional<byte[]> soundBytes(Path folder, Settings settings) throws IOException {
    Path data = folder.resolve(RunFiles.data(recording));
    long stepBytes = RawSamples.stepBytes(settings);
    if (!Files.isRegularFile(data) || Files.size(data) < (sampleStart + samples) * stepBytes) {
      return Optional.empty();
    }
    byte[] bytes = new byte[Math.toIntExact(samples * stepBytes)];
    try (RandomAccessFile file = new RandomAccessFile(data.toFile(), "r")) {
      file.seek(sampleStart * stepBytes);
      file.readFully(bytes);
    }
    return Journal.crc32(bytes, 0, bytes.length).equals(crc32)
        ? Optional.of(bytes)
        : Optional.empty();
  }
}
