package dev.mislab.campaign.store;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.campaign.plan.GainShape;
import dev.mislab.campaign.plan.Settings;
import dev.mislab.campaign.plan.Settings.Storage;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.IqBlock;
import dev.mislab.model.recordings.SigmfWriter;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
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
 * @param scale as in {@link Samples}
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
        .map(bytes -> new Samples(bytes, scale).decode(Samples.channels(settings)));
  }

  boolean isIntact(Path folder, Settings settings) throws IOException {
    return !isKept() || soundBytes(folder, settings).isPresent();
  }

  private Optional<byte[]> soundBytes(Path folder, Settings settings) throws IOException {
    Path data = folder.resolve(RunFiles.data(recording));
    long stepBytes = Samples.stepBytes(settings);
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

  /**
   * One block as a recording holds it.
   *
   * @param scale what one step of a {@code ci16_le} sample is worth; 0 for {@code cf32_le}
   */
  record Samples(byte[] bytes, double scale) {
    static final Samples NONE = new Samples(new byte[0], 0);

    /** Integers use their full range in every block, as radios' levels differ by many decades. */
    static Samples of(IqBlock iq, Storage storage) {
      if (!storage.usesIntegers()) {
        return new Samples(iq.toBytes(), 0);
      }
      float peak = Float.MIN_NORMAL;
      for (float value : iq.values()) {
        peak = Math.max(peak, Math.abs(value));
      }
      double scale = (double) peak / Short.MAX_VALUE;
      ByteBuffer bytes =
          ByteBuffer.allocate(iq.values().length * Short.BYTES).order(ByteOrder.LITTLE_ENDIAN);
      for (float value : iq.values()) {
        bytes.putShort((short) Math.rint(value / scale));
      }
      return new Samples(bytes.array(), scale);
    }

    /** A reader's gains: frequency by frequency, and each matrix row by row. */
    static Samples of(ComplexMatrix wide, GainShape shape) {
      IqBlock block = IqBlock.zeros(shape.rx() * shape.tx(), shape.points());
      for (int r = 0; r < wide.rows(); r++) {
        for (int c = 0; c < wide.columns(); c++) {
          block.set(c / shape.tx(), r * shape.tx() + c % shape.tx(), wide.re(r)[c], wide.im(r)[c]);
        }
      }
      return new Samples(block.toBytes(), 0);
    }

    /** The reverse, with the frequencies side by side. */
    static ComplexMatrix gains(IqBlock block, int tx) {
      return ComplexMatrix.of(
          block.channels() / tx,
          block.samples() * tx,
          (r, c) ->
              new Complex(block.re(c / tx, r * tx + c % tx), block.im(c / tx, r * tx + c % tx)));
    }

    IqBlock decode(int channels) {
      if (scale == 0) {
        return IqBlock.fromBytes(channels, bytes);
      }
      ByteBuffer integers = ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
      float[] values = new float[bytes.length / Short.BYTES];
      for (int i = 0; i < values.length; i++) {
        values[i] = (float) (integers.getShort() * scale);
      }
      return new IqBlock(channels, values);
    }

    /** The size of one time step of all channels. */
    static long stepBytes(Settings settings) {
      return (long) channels(settings)
          * (settings.usesPilots() ? settings.storage().sampleBytes() : IqBlock.BYTES_PER_SAMPLE);
    }

    static int channels(Settings settings) {
      return settings.usesPilots() ? settings.radio().channels() : settings.rx() * settings.tx();
    }
  }
}
