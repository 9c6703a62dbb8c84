package dev.mislab.campaign.store;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.Json;
import dev.mislab.campaign.plan.Settings;
import dev.mislab.model.PatternSet;
import dev.mislab.model.StateTable;
import java.util.Arrays;
import java.util.Base64;
import java.util.BitSet;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;

/**
 * Patterns inside JSON: Base64 of the states, slot by slot, or a list of such texts in the order of
 * the route. Bits are filled from the lowest up, and each slot begins a new byte.
 *
 * @param bits those that a state takes
 */
record StateText(StateTable table, int elements, int bits) {
  /** Format 2 gives a state whole bytes, and format 3 only its own bits. */
  static StateText of(Settings settings, StateTable table) {
    int bits = settings.phaseBits();
    return new StateText(
        table,
        settings.geometry().ms1().count(),
        settings.usesPilots() ? Byte.SIZE * bytes(bits) : bits);
  }

  JsonNode encode(Map<Integer, PatternSet> sets, int[] route) {
    return Json.tree(
        Arrays.stream(route).mapToObj(u -> encode(Objects.requireNonNull(sets.get(u)))).toList());
  }

  /** Empty for a list that is missing. */
  Map<Integer, PatternSet> decode(JsonNode list, int[] route) {
    Map<Integer, PatternSet> sets = new HashMap<>();
    for (int i = 0; i < route.length && !list.isMissingNode(); i++) {
      sets.put(route[i], decode(list.path(i).asText()));
    }
    if (sets.values().stream().map(PatternSet::slots).distinct().count() > 1) {
      throw new IllegalArgumentException("the positions have different numbers of slots");
    }
    return sets;
  }

  String encode(PatternSet set) {
    int slotBytes = bytes(elements * bits);
    byte[] bytes = new byte[set.slots() * slotBytes];
    for (int s = 0; s < set.slots(); s++) {
      int[] states = set.states()[s];
      for (int k = 0; k < elements * bits; k++) {
        bytes[s * slotBytes + k / Byte.SIZE] |=
            (byte) (((states[k / bits] >> (k % bits)) & 1) << (k % Byte.SIZE));
      }
    }
    return Base64.getEncoder().encodeToString(bytes);
  }

  PatternSet decode(String text) {
    byte[] bytes = Base64.getDecoder().decode(text);
    int slotBytes = bytes(elements * bits);
    if (bytes.length == 0 || bytes.length % slotBytes != 0) {
      throw new IllegalArgumentException("not whole patterns of " + elements + " states");
    }
    BitSet all = BitSet.valueOf(bytes);
    return PatternSet.of(
        bytes.length / slotBytes,
        elements,
        table,
        (s, m) -> {
          int state = 0;
          for (int k = 0; k < bits; k++) {
            state |= all.get(s * slotBytes * Byte.SIZE + m * bits + k) ? 1 << k : 0;
          }
          return Objects.checkIndex(state, table.states());
        });
  }

  private static int bytes(int bits) {
    return (bits + Byte.SIZE - 1) / Byte.SIZE;
  }
}
