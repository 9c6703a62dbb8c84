package dev.mislab.device.mqtt;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import dev.mislab.base.Json;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Optional;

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

  /** This message, with only enough of a payload that is too long to show that it is. */
  Message cut() {
    return new Message(
        topic, Arrays.copyOf(payload, Math.min(payload.length, MAX_BYTES + 1)), retained);
  }

  /** What the broker had kept was not said to us, so this and {@link #ack} ignore it. */
  boolean says(String field, String value) {
    return !retained && json().path(field).asText().equals(value);
  }

  Optional<Ack> ack() {
    return retained ? Optional.empty() : Ack.parse(json());
  }

  public String text() {
    return new String(payload, StandardCharsets.UTF_8);
  }
}
