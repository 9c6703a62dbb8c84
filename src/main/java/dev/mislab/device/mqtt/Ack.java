package dev.mislab.device.mqtt;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.Text;
import dev.mislab.device.Latch;
import java.util.Optional;
import java.util.regex.Pattern;

/**
 * A surface's answer to a command.
 *
 * @param result {@code ok}, or the reason for a refusal
 * @param holder the controller that has claimed the surface, or the empty string
 * @param detail the surface's own words on why a latch failed, or the empty string
 */
public record Ack(
    String controller, int seq, String result, Latch latch, String holder, String detail) {
  private static final int LONGEST_DETAIL = 200;
  private static final Pattern CHECKSUM = Pattern.compile("[0-9a-f]{8}");

  /** Empty unless every field is there and of its kind. */
  public static Optional<Ack> parse(JsonNode body) {
    JsonNode checksum = body.path("crc32");
    boolean wellFormed =
        Fields.isIdOrNobody(body.path("controller"))
            && Fields.isCounter(body.path("seq"))
            && Fields.isId(body.path("result"))
            && Fields.isId(body.path("boot"))
            && Fields.isCounter(body.path("count"))
            && checksum.isTextual()
            && CHECKSUM.matcher(checksum.asText()).matches()
            && Fields.isIdOrNobody(body.path("holder"));
    if (!wellFormed) {
      return Optional.empty();
    }
    long crc = Long.parseLong(checksum.asText(), 16);
    String detail = body.path("detail").asText("");
    return Optional.of(
        new Ack(
            body.path("controller").asText(),
            body.path("seq").asInt(),
            body.path("result").asText(),
            new Latch(body.path("boot").asText(), body.path("count").asLong(), crc),
            body.path("holder").asText(),
            Text.printable(detail.substring(0, Math.min(detail.length(), LONGEST_DETAIL)))));
  }

  boolean isOk() {
    return result.equals("ok");
  }

  public boolean answers(JsonNode command) {
    return controller.equals(command.path("controller").asText())
        && seq == command.path("seq").asInt();
  }
}
