package dev.mislab.campaign.sim.surface;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Json;
import dev.mislab.base.Resources;
import dev.mislab.device.Latch;
import dev.mislab.device.mqtt.Commands;
import dev.mislab.device.mqtt.Description;
import dev.mislab.device.mqtt.Fields;
import dev.mislab.model.GridSize;
import java.util.HexFormat;
import java.util.Optional;
import java.util.function.UnaryOperator;

/** The surface's side of the protocol, from one boot to the next. */
final class Firmware {
  private static final String OK = "ok";
  private static final String MALFORMED = "malformed";

  private final GridSize size;
  private final int phaseBits;
  private final String boot;
  private final UnaryOperator<int[]> latch;
  private String holder = "";
  private int lastSeq;
  private int count;
  private long checksum;

  /** {@code latch} drives the elements, and returns the states that it reads back. */
  Firmware(GridSize size, int phaseBits, String boot, UnaryOperator<int[]> latch) {
    this.size = size;
    this.phaseBits = phaseBits;
    this.boot = boot;
    this.latch = latch;
    checksum = Latch.checksumOf(new int[size.count()]);
  }

  ObjectNode description() {
    return Json.object()
        .put("protocol", Description.PROTOCOL)
        .put("version", Description.VERSION)
        .put("rows", size.rows())
        .put("columns", size.columns())
        .put("phase_bits", phaseBits)
        .put("serial", "emulated")
        .put("firmware", "mislab emulator " + Resources.version())
        .put("boot", boot)
        .put("simulated", true);
  }

  /** Carries a command out, and returns its acknowledgement. */
  ObjectNode handle(JsonNode command) {
    if (!Fields.isId(command.path("controller")) || !Fields.isCounter(command.path("seq"))) {
      return ack("", 0, MALFORMED);
    }
    String controller = command.path("controller").asText();
    int seq = command.path("seq").asInt();
    JsonNode op = command.path("op");
    String result =
        switch (op.asText()) {
          case "query" -> OK;
          case "claim" -> claim(controller, command.path("from"));
          case "release" -> release(controller);
          case "set" -> set(controller, seq, command.path("states"));
          default -> op.isTextual() ? "unknown_op" : MALFORMED;
        };
    return ack(controller, seq, result);
  }

  private String claim(String controller, JsonNode from) {
    if (!Fields.isIdOrNobody(from)) {
      return MALFORMED;
    }
    if (holder.equals(controller)) {
      return OK;
    }
    if (!holder.isEmpty() && !holder.equals(from.asText())) {
      return "held";
    }
    holder = controller;
    lastSeq = 0;
    return OK;
  }

  private String release(String controller) {
    if (holder.equals(controller)) {
      holder = "";
    }
    return OK;
  }

  private String set(String controller, int seq, JsonNode hex) {
    Optional<int[]> states = decode(hex);
    if (states.isEmpty()) {
      return "bad_states";
    }
    if (!holder.equals(controller)) {
      return "not_holder";
    }
    if (seq == 0 || seq < lastSeq) {
      return "stale";
    }
    if (seq > lastSeq) {
      checksum = Latch.checksumOf(latch.apply(states.get()));
      lastSeq = seq;
      count++;
    }
    return OK;
  }

  Optional<int[]> decode(JsonNode field) {
    int digits = Commands.digits(phaseBits);
    String hex = field.asText();
    if (!field.isTextual()
        || hex.length() != size.count() * digits
        || !hex.chars().allMatch(HexFormat::isHexDigit)) {
      return Optional.empty();
    }
    int[] states = new int[size.count()];
    for (int i = 0; i < states.length; i++) {
      states[i] = HexFormat.fromHexDigits(hex, i * digits, (i + 1) * digits);
      if (states[i] >= 1 << phaseBits) {
        return Optional.empty();
      }
    }
    return Optional.of(states);
  }

  private ObjectNode ack(String controller, int seq, String result) {
    return Json.object()
        .put("controller", controller)
        .put("seq", seq)
        .put("result", result)
        .put("boot", boot)
        .put("count", count)
        .put("crc32", HexFormat.of().toHexDigits((int) checksum))
        .put("holder", holder);
  }
}
