package dev.mislab.campaign.plan;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.InputException;
import dev.mislab.model.settings.Difference;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Which settings may differ when a run is resumed: how devices are reached, not what is measured.
 */
public final class SettingsChange {
  private static final Pattern HARMLESS =
      Pattern.compile(
          String.join(
              "|",
              "name",
              "(notes|retry|expect)\\.(?s:.*)",
              "sim\\.(time_scale|faults|random_faults)(\\..*)?",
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
    List<Difference> differences = new ArrayList<>(Difference.between(before, now));
    differences.sort(Comparator.comparing(Difference::key));
    for (Difference change : differences) {
      boolean moved = FILES.contains(change.key()) && isPath(change.a()) && isPath(change.b());
      if (!moved && !HARMLESS.matcher(change.key()).matches()) {
        throw InputException.of(
            "%s was %s when this run began and is now %s. That changes what is measured; set it"
                + " back, or start a new run",
            change.key(), show(change.a()), show(change.b()));
      }
    }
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

  private static boolean isPath(@Nullable JsonNode value) {
    return value != null && Training.namesFile(value.asText());
  }

  private static String show(@Nullable JsonNode value) {
    return value == null ? "not set" : value.toString();
  }
}
