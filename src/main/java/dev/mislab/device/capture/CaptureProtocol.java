package dev.mislab.device.capture;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Json;
import dev.mislab.math.IqBlock;
import java.io.IOException;
import java.net.ProtocolException;
import java.util.UUID;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/** The names and limits of {@code firmware-protocol/capture.md}. */
public final class CaptureProtocol {
  static final String NAME = "mislab-capture";
  static final int VERSION = 1;
  public static final String DESCRIPTION_PATH = "/v1/description";
  public static final String CAPTURE_PATH = "/v1/capture";
  public static final String BLOCK_HEADER = "Mislab-Block";
  public static final int MAX_BLOCK_BYTES = 32 << 20;
  public static final int MAX_JSON_BYTES = 4096;
  public static final int MAX_CHANNELS = 256;

  private static final Pattern ID = Pattern.compile("[A-Za-z0-9._-]{1,64}");

  private CaptureProtocol() {}

  public static String newBootId() {
    return UUID.randomUUID().toString();
  }

  /** The most samples of each channel that fit in a block. */
  public static int maxSamples(int channels) {
    return MAX_BLOCK_BYTES / (channels * IqBlock.BYTES_PER_SAMPLE);
  }

  /** One of the protocol's JSON texts, which {@code what} names in a complaint. */
  public static JsonNode json(String what, byte[] bytes) throws ProtocolException {
    if (bytes.length == 0 || bytes.length > MAX_JSON_BYTES) {
      throw new ProtocolException(
          what
              + (bytes.length == 0
                  ? " is missing"
                  : " is longer than " + MAX_JSON_BYTES + " bytes"));
    }
    try {
      return Json.parse(bytes);
    } catch (IOException e) {
      throw new ProtocolException(what + " is not JSON");
    }
  }

  public static ObjectNode request(String id, int samples) {
    return Json.object().put("request_id", id).put("samples", samples);
  }

  static String id(JsonNode message, String field) throws ProtocolException {
    String expected = "1 to 64 letters, digits, dots, dashes or underscores";
    return field(message, field, expected, v -> v.isTextual() && ID.matcher(v.asText()).matches())
        .asText();
  }

  static String text(JsonNode message, String field) throws ProtocolException {
    return field(message, field, "text", JsonNode::isTextual).asText();
  }

  static boolean flag(JsonNode message, String field) throws ProtocolException {
    return field(message, field, "true or false", JsonNode::isBoolean).asBoolean();
  }

  static double positive(JsonNode message, String field) throws ProtocolException {
    Predicate<JsonNode> valid =
        v -> v.isNumber() && v.asDouble() > 0 && Double.isFinite(v.asDouble());
    return field(message, field, "a positive number", valid).asDouble();
  }

  static int count(JsonNode message, String field, int max) throws ProtocolException {
    return (int) whole(message, field, 1, max);
  }

  static long index(JsonNode message, String field) throws ProtocolException {
    return whole(message, field, 0, (1L << 53) - 1);
  }

  private static long whole(JsonNode message, String field, long min, long max)
      throws ProtocolException {
    Predicate<JsonNode> valid =
        v -> v.canConvertToExactIntegral() && v.asDouble() >= min && v.asDouble() <= max;
    return field(message, field, "a whole number from " + min + " to " + max, valid).asLong();
  }

  private static JsonNode field(
      JsonNode message, String field, String expected, Predicate<JsonNode> valid)
      throws ProtocolException {
    JsonNode value = message.path(field);
    if (!valid.test(value)) {
      throw new ProtocolException(field + " must be " + expected);
    }
    return value;
  }
}
