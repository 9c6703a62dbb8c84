package dev.mislab.campaign.store;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import dev.mislab.base.Json;
import dev.mislab.model.PatternSet;
import dev.mislab.model.StateTable;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.Base64;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;

/**
 * Patterns by position inside JSON: a list in the order of the route. Each entry is Base64 of the
 * states, slot by slot. A state takes one byte, or two, low byte first, above 8 bits.
 */
final class StateText {
  private StateText() {}

  static ArrayNode encode(Map<Integer, PatternSet> sets, int[] route) {
    ArrayNode list = Json.array();
    Arrays.stream(route).forEach(u -> list.add(encode(Objects.requireNonNull(sets.get(u)))));
    return list;
  }

  /** Empty for a list that is missing. */
  static Map<Integer, PatternSet> decode(
      JsonNode list, int[] route, int elements, StateTable table) {
    if (list.isMissingNode()) {
      return Map.of();
    }
    Map<Integer, PatternSet> sets = new HashMap<>();
    for (int i = 0; i < route.length; i++) {
      sets.put(route[i], decode(list.path(i).asText(), elements, table));
    }
    if (sets.values().stream().map(PatternSet::slots).distinct().count() > 1) {
      throw new IllegalArgumentException("the positions have different numbers of slots");
    }
    return sets;
  }

  static String encode(PatternSet set) {
    int width = bytesPerState(set.table());
    ByteBuffer bytes = ByteBuffer.allocate(set.slots() * set.elements() * width);
    for (int[] slot : set.states()) {
      for (int state : slot) {
        bytes.put((byte) state);
        if (width == 2) {
          bytes.put((byte) (state >> Byte.SIZE));
        }
      }
    }
    return Base64.getEncoder().encodeToString(bytes.array());
  }

  static PatternSet decode(String text, int elements, StateTable table) {
    ByteBuffer bytes =
        ByteBuffer.wrap(Base64.getDecoder().decode(text)).order(ByteOrder.LITTLE_ENDIAN);
    int width = bytesPerState(table);
    if (!bytes.hasRemaining() || bytes.remaining() % (width * elements) != 0) {
      throw new IllegalArgumentException("not whole patterns of " + elements + " states");
    }
    return PatternSet.of(
        bytes.remaining() / width / elements,
        elements,
        table,
        (s, m) ->
            Objects.checkIndex(
                width == 1 ? Byte.toUnsignedInt(bytes.get()) : bytes.getChar(), table.states()));
  }

  private static int bytesPerState(StateTable table) {
    return table.states() > 1 << Byte.SIZE ? 2 : 1;
  }
}
