package dev.mislab.device.mqtt;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.regex.Pattern;

/** The kinds of value that the protocol's messages hold. */
public final class Fields {
  private static final Pattern ID = Pattern.compile("[A-Za-z0-9_-]{1,32}");

  private Fields() {}

  public static boolean isId(JsonNode value) {
    return value.isTextual() && ID.matcher(value.asText()).matches();
  }

  public static boolean isIdOrNobody(JsonNode value) {
    return isId(value) || (value.isTextual() && value.asText().isEmpty());
  }

  public static boolean isCounter(JsonNode value) {
    return value.isInt() && value.asInt() >= 0;
  }
}
