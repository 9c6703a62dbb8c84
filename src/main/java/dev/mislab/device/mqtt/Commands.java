package dev.mislab.device.mqtt;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Json;
import java.util.HexFormat;

/** What one controller can send to a surface. */
public record Commands(String controller) {
  public ObjectNode query(int seq) {
    return command("query", seq);
  }

  /** A query that is at least as long as any pattern command for a surface of this size. */
  public ObjectNode paddedQuery(int seq, int elements, int phaseBits) {
    return query(seq).put("padding", "0".repeat(elements * digits(phaseBits) + 16));
  }

  /** Takes the surface, provided that {@code holder} still has it. Nobody is the empty string. */
  public ObjectNode claim(int seq, String holder) {
    return command("claim", seq).put("from", holder);
  }

  public ObjectNode release(int seq) {
    return command("release", seq);
  }

  public ObjectNode set(int seq, int[] states, int phaseBits) {
    StringBuilder hex = new StringBuilder();
    for (int state : states) {
      if (state >>> phaseBits != 0) {
        throw new IllegalArgumentException(state + " is not a state of " + phaseBits + " bits");
      }
      hex.append(HexFormat.of().toHexDigits(state, digits(phaseBits)));
    }
    return command("set", seq).put("states", hex.toString());
  }

  /** The hexadecimal digits that one state takes. */
  public static int digits(int phaseBits) {
    return (phaseBits + 3) / 4;
  }

  private ObjectNode command(String op, int seq) {
    return Json.object().put("op", op).put("controller", controller).put("seq", seq);
  }
}
