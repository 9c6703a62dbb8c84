package dev.mislab.model.recordings;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.InputException;
import dev.mislab.base.Json;
import dev.mislab.base.Text;
import dev.mislab.base.TextFile;
import dev.mislab.math.IqBlock;
import dev.mislab.model.NumberType;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.regex.Pattern;

/** A SigMF recording of complex samples, read a block at a time. */
public final class SigmfReader {
  /** One capture segment: an unbroken run of samples in the data file. */
  public record Run(long byteOffset, long samples) {}

  private static final String META = ".sigmf-meta";
  private static final String DATA = ".sigmf-data";
  private static final int MOST_CHANNELS = 256;
  private static final long LARGEST_INDEX = 1L << 48;

  private final Path meta;
  private final JsonNode json;
  private final JsonNode global;
  private final OptionalDouble carrierHz;
  private final Datatype datatype;
  private final int channels;
  private final Path data;
  private final List<Run> runs;

  private SigmfReader(Path meta, JsonNode json) throws IOException {
    this.meta = meta;
    this.json = json;
    global = json.path("global");
    if (!global.path("core:datatype").isTextual()) {
      throw new InputException("it has no core:datatype in \"global\"; give a SigMF meta file");
    }
    datatype = Datatype.parse(global.path("core:datatype").asText());
    channels = (int) whole(global, "core:num_channels", 1, MOST_CHANNELS);
    carrierHz = positive(json.path("captures").path(0), "core:frequency");
    data = dataFile(meta);
    runs = runs(json, Files.size(data));
  }

  /** Opens a recording by its meta file, its data file or their common name. */
  public static SigmfReader open(Path file) throws IOException {
    String name = String.valueOf(file.getFileName());
    if (name.endsWith(".sigmf") || name.endsWith(".sigmf-collection")) {
      throw new InputException(
          file + " is an archive or a collection; give one recording's " + META + " file");
    }
    Path meta = metaFile(file);
    String text = TextFile.read(meta);
    try {
      return new SigmfReader(meta, Json.parse(text));
    } catch (JsonProcessingException e) {
      throw new InputException(meta + " is not JSON; give a SigMF meta file", e);
    } catch (InputException e) {
      throw new InputException(meta + ": " + e.getMessage(), e);
    }
  }

  /** The meta file of the recording that a path names, with either extension or none. */
  public static Path metaFile(Path file) {
    return sibling(file, META);
  }

  /** The data file that goes with {@link #metaFile}, unless that names another. */
  public static Path usualDataFile(Path file) {
    return sibling(file, DATA);
  }

  /** The same samples with another value of a global field, if the data file's size allows it. */
  public Optional<SigmfReader> relabelled(String field, Object value) throws IOException {
    ObjectNode other = json.deepCopy();
    other.withObjectProperty("global").set(field, Json.tree(value));
    try {
      return Optional.of(new SigmfReader(meta, other));
    } catch (InputException misfit) {
      return Optional.empty();
    }
  }

  public String datatype() {
    return datatype.name();
  }

  public int channels() {
    return channels;
  }

  public OptionalDouble sampleRateHz() {
    return positive(global, "core:sample_rate");
  }

  public OptionalDouble carrierHz() {
    return carrierHz;
  }

  public List<Run> runs() {
    return runs;
  }

  public Run longestRun() {
    return Collections.max(runs, Comparator.comparingLong(Run::samples));
  }

  /** Reads {@code samples} of a run, from its sample {@code from}. */
  public IqBlock read(Run run, long from, int samples) throws IOException {
    byte[] bytes = new byte[Math.multiplyExact(samples, stepBytes())];
    try (RandomAccessFile file = new RandomAccessFile(data.toFile(), "r")) {
      file.seek(run.byteOffset() + from * stepBytes());
      file.readFully(bytes);
    }
    return new IqBlock(channels, datatype.decode(ByteBuffer.wrap(bytes)));
  }

  private static Path sibling(Path file, String extension) {
    String name = String.valueOf(file.getFileName());
    return file.resolveSibling(name.replaceFirst("\\.sigmf-(meta|data)$", "") + extension);
  }

  private int stepBytes() {
    return channels * datatype.sampleBytes();
  }

  private Path dataFile(Path meta) {
    String name = global.path("core:dataset").asText("");
    if (name.matches("(?s).*[/\\\\:\\p{Cc}].*")) {
      throw new InputException("core:dataset must be the name of a file in the same folder");
    }
    Path file = name.isEmpty() ? usualDataFile(meta) : meta.resolveSibling(name);
    if (!Files.isRegularFile(file)) {
      throw new InputException("its data file " + file + " is missing; put it beside this one");
    }
    return file;
  }

  private List<Run> runs(JsonNode json, long fileBytes) {
    List<JsonNode> captures = json.path("captures").valueStream().toList();
    long total = totalSamples(captures, fileBytes);
    if (captures.isEmpty()) {
      return List.of(new Run(0, total));
    }
    // Writers disagree on whether indices include core:offset; the first segment tells.
    long offset = whole(global, "core:offset", 0, LARGEST_INDEX);
    long origin = start(captures.get(0)) >= offset ? offset : 0;
    for (JsonNode part : List.of(json.path("captures"), json.path("annotations"))) {
      part.forEach(entry -> requireInside(entry, origin, total));
    }
    List<Run> found = new ArrayList<>();
    long headerBytes = 0;
    for (int i = 0; i < captures.size(); i++) {
      long from = start(captures.get(i)) - origin;
      long to = i + 1 < captures.size() ? start(captures.get(i + 1)) - origin : total;
      if (to < from) {
        throw new InputException("its captures are not in the order of core:sample_start");
      }
      headerBytes += headerBytes(captures.get(i));
      found.add(new Run(headerBytes + from * stepBytes(), to - from));
    }
    return List.copyOf(found);
  }

  private long totalSamples(List<JsonNode> captures, long fileBytes) {
    long bytes = fileBytes - whole(global, "core:trailing_bytes", 0, LARGEST_INDEX);
    for (JsonNode capture : captures) {
      bytes = Math.max(0, bytes - headerBytes(capture));
    }
    if (bytes <= 0) {
      throw new InputException("its data file holds no samples; record it again");
    }
    if (bytes % stepBytes() != 0) {
      throw mismatch(Text.format("%d bytes are not whole samples of %d bytes", bytes, stepBytes()));
    }
    return bytes / stepBytes();
  }

  private void requireInside(JsonNode entry, long origin, long total) {
    long end = start(entry) - origin + whole(entry, "core:sample_count", 0, LARGEST_INDEX);
    if (end > total) {
      throw mismatch(Text.format("it has %d samples, and the metadata reaches %d", total, end));
    }
  }

  private InputException mismatch(String observed) {
    return InputException.of(
        "the datatype %s with %s does not match the size of the data file: %s;"
            + " correct core:datatype, core:num_channels or core:header_bytes, or copy the"
            + " data file again",
        datatype.name(), Text.count(channels, "channel"), observed);
  }

  private static long start(JsonNode entry) {
    return whole(entry, "core:sample_start", 0, LARGEST_INDEX);
  }

  private static long headerBytes(JsonNode capture) {
    return whole(capture, "core:header_bytes", 0, LARGEST_INDEX);
  }

  /** A whole number, which is {@code min} if it is absent. */
  private static long whole(JsonNode parent, String key, long min, long max) {
    JsonNode value = parent.path(key);
    if (value.isMissingNode()) {
      return min;
    }
    if (!value.canConvertToExactIntegral() || value.asDouble() < min || value.asDouble() > max) {
      throw new InputException(key + " must be a whole number from " + min + " to " + max);
    }
    return value.asLong();
  }

  private static OptionalDouble positive(JsonNode parent, String key) {
    double value = parent.path(key).doubleValue();
    return value > 0 && Double.isFinite(value) ? OptionalDouble.of(value) : OptionalDouble.empty();
  }

  /** A complex SigMF datatype. Integers are scaled so that full scale is 1. */
  private record Datatype(String name, NumberType part) {
    // Stricter than the schema, which lets the byte order be left out.
    private static final Pattern NAME =
        Pattern.compile("[rc]((f32|f64|i32|i16|u32|u16)_(le|be)|[iu]8)");

    static Datatype parse(String name) {
      if (!NAME.matcher(name).matches()) {
        throw InputException.of(
            "core:datatype %s is not a SigMF datatype; write it in full, as cf32_le, ci16_le or cu8",
            Text.quote(name));
      }
      if (name.startsWith("r")) {
        throw InputException.of(
            "it holds real-valued samples (%s), not IQ; record complex samples, such as cf32_le or ci16_le",
            name);
      }
      ByteOrder order = name.endsWith("_be") ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN;
      int bits = Integer.parseInt(name.replaceAll("\\D", ""));
      return new Datatype(name, new NumberType(order, name.charAt(1), bits / Byte.SIZE));
    }

    /** The size of I and Q together. */
    int sampleBytes() {
      return 2 * part.size();
    }

    float[] decode(ByteBuffer bytes) {
      bytes.order(part.order());
      NumberType.Decoder decoder = part.decoder();
      double scale = part.letter() == 'f' ? 1 : Math.scalb(1.0, 1 - Byte.SIZE * part.size());
      double middle = part.letter() == 'u' ? 1 : 0;
      float[] values = new float[bytes.remaining() / part.size()];
      for (int i = 0; i < values.length; i++) {
        values[i] = (float) (scale * decoder.at(bytes, i * part.size()) - middle);
      }
      return values;
    }
  }
}
