package dev.mislab.device.mqtt;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import dev.mislab.base.Json;
import java.io.IOException;
import java.nio.charset.StandardCharsets;

/**
 * One MQTT message.
 *
 * @param retained on sending, that the broker is to keep it; on arrival, that it had been kept
 */
public record Message(String topic, byte[] payload, boolean retained) {
  /** The longest payload that the protocol allows. */
  public static final int MAX_BYTES = 17 * 1024;

  public static Message of(String topic, JsonNode body) {
    return new Message(topic, Json.line(body).getBytes(StandardCharsets.UTF_8), false);
  }

  public Message retain() {
    return new Message(topic, payload, true);
  }

  /** The payload, or a missing node if it is too long or is not JSON. */
  public JsonNode json() {
    try {
      return payload.length > MAX_BYTES ? MissingNode.getInstance() : Json.parse(payload);
    } catch (IOException e) {
      return MissingNode.getInstance();
    }
  }

  public String text() {
    return new String(payload, StandardCharsets.UTF_8);
  }
}
