package dev.mislab.campaign.plan;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.InputException;
import dev.mislab.base.Text;
import java.util.Arrays;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;

/**
 * Which settings may differ when a run is resumed: how devices are reached, not what is measured.
 */
public final class SettingsChange {
  private static final Pattern HARMLESS =
      Pattern.compile(
          String.join(
              "|",
              "name",
              "notes",
              "retry\\..*",
              "expect\\..*",
              "sim\\.(time_scale|faults|random_faults)",
              "stage\\.(port|baud|speed_mm_s|park_mm|rehome_at_end|travel_[xy]_mm|zaber_accept_wl)",
              "surface\\.(port|baud|boot_ms|banner|broker|username|password_file|ca_file)",
              "radio\\.(service|token_file)",
              "analyser\\.address",
              "(stage|surface|radio|analyser)\\.(\\w*timeout_\\w+|settle_ms)"));

  /** The run keeps its own copy of what these files held, so they may have moved. */
  private static final Set<String> FILES = Set.of("training.patterns", "surface.states");

  private SettingsChange() {}

  /** Refuses the first difference that would make old and new snapshots disagree. */
  public static void requireHarmless(JsonNode before, JsonNode now) {
    compare("", before, now);
  }

  /** Refuses a plan whose patterns are not those of the run. */
  public static void requireSamePatterns(Plan before, Plan now) {
    // Designed patterns are taken from the run, since another release may design others.
    boolean fromFile =
        before.codebook().isEmpty() && now.settings().training().patternFile().isPresent();
    var was = before.patterns().table().responses();
    var is = now.patterns().table().responses();
    if (was.rows() != is.rows()
        || was.distanceSquared(is) > 0
        || (fromFile && !Arrays.deepEquals(before.patterns().states(), now.patterns().states()))) {
      throw new InputException(
          "the patterns or MS1's states are not those that this run began with; restore the files,"
              + " or start a new run");
    }
  }

  private static void compare(String key, JsonNode before, JsonNode now) {
    if (HARMLESS.matcher(key).matches() || (FILES.contains(key) && isPath(before) && isPath(now))) {
      return;
    }
    if (before.isObject() || now.isObject()) {
      Set<String> names = new TreeSet<>();
      before.fieldNames().forEachRemaining(names::add);
      now.fieldNames().forEachRemaining(names::add);
      for (String name : names) {
        compare(key.isEmpty() ? name : key + "." + name, before.path(name), now.path(name));
      }
    } else if (!before.equals(SettingsChange::compareValues, now)) {
      throw new InputException(
          Text.format(
              "%s was %s when this run began and is now %s. That changes what is measured; set it"
                  + " back, or start a new run",
              key, show(before), show(now)));
    }
  }

  private static int compareValues(JsonNode a, JsonNode b) {
    if (a.isNumber() && b.isNumber()) {
      return a.decimalValue().compareTo(b.decimalValue());
    }
    return a.equals(b) ? 0 : 1;
  }

  private static boolean isPath(JsonNode value) {
    return Training.namesFile(value.asText());
  }

  private static String show(JsonNode value) {
    return value.isMissingNode() ? "not set" : value.toString();
  }
}
