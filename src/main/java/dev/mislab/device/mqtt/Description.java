package dev.mislab.device.mqtt;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.Limits;
import dev.mislab.model.GridSize;
import java.util.Optional;

/** What a surface publishes about itself. */
public record Description(
    GridSize size, int phaseBits, String serial, String firmware, String boot, boolean simulated) {
  public static final String PROTOCOL = "mislab-surface";
  public static final int VERSION = 1;

  /** Empty unless it is of this version, with every field there and of its kind. */
  public static Optional<Description> parse(JsonNode body) {
    int rows = upTo(body.path("rows"), Limits.MS1_ELEMENTS);
    int columns = upTo(body.path("columns"), Limits.MS1_ELEMENTS);
    int phaseBits = upTo(body.path("phase_bits"), Limits.PHASE_BITS);
    boolean wellFormed =
        body.path("protocol").asText().equals(PROTOCOL)
            && upTo(body.path("version"), VERSION) == VERSION
            && rows * columns * phaseBits > 0
            && rows * columns <= Limits.MS1_ELEMENTS
            && isLabel(body.path("serial"))
            && isLabel(body.path("firmware"))
            && Fields.isId(body.path("boot"))
            && body.path("simulated").isBoolean();
    if (!wellFormed) {
      return Optional.empty();
    }
    return Optional.of(
        new Description(
            new GridSize(rows, columns),
            phaseBits,
            body.path("serial").asText(),
            body.path("firmware").asText(),
            body.path("boot").asText(),
            body.path("simulated").asBoolean()));
  }

  /** The number, or 0 if it is none or out of range. */
  private static int upTo(JsonNode value, int max) {
    return Fields.isCounter(value) && value.asInt() <= max ? value.asInt() : 0;
  }

  private static boolean isLabel(JsonNode value) {
    return value.isTextual() && value.asText().matches("[ -~]{1,64}");
  }
}
