package dev.mislab.campaign.plan;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.Limits;
import dev.mislab.base.Text;
import dev.mislab.model.Geometry;
import dev.mislab.model.settings.SettingsTable;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;

/**
 * The {@code [training]} section.
 *
 * @param slots empty when a pattern file alone decides it
 * @param patterns the name of a pattern set, or "file"
 * @param vary whether every position gets patterns of its own
 * @param checkSlots empty when the plan decides it
 * @param positions those to visit, from 0
 * @param targetNmseDb the accuracy at which the campaign may end early
 */
public record Training(
    OptionalInt slots,
    String patterns,
    Optional<Path> patternFile,
    boolean vary,
    OptionalInt checkSlots,
    int[] positions,
    OptionalDouble targetNmseDb) {
  private static final List<String> NAMED_SETS = List.of("auto", "dft", "hadamard", "random");

  static Training read(SettingsTable training, Geometry geometry) {
    if (!geometry.hasMs2() && training.has("target_nmse_db")) {
      throw training.problem(
          "target_nmse_db",
          "ends a campaign between positions, and with ms2 = \"none\" there is only one; remove it, and choose slots by mislab plan");
    }
    if (!geometry.hasMs2()
        && !training.peek("positions").toString().matches("(?i)|1|\\[1]|\" *all *\"")) {
      throw training.problem("positions", "with ms2 = \"none\" there is only one; remove this key");
    }
    boolean fromFile = namesFile(training.peek("patterns").asText());
    int slots =
        fromFile && !training.has("slots")
            ? 0
            : training.integer("slots", usualSlots(geometry), 1, Limits.SLOTS);
    boolean vary = training.flag("vary", false);
    if (vary && fromFile) {
      throw training.problem(
          "vary",
          "makes new patterns for each position, so it cannot use a pattern file; remove vary, or set patterns = \"auto\"");
    }
    return new Training(
        slots == 0 ? OptionalInt.empty() : OptionalInt.of(slots),
        fromFile ? "file" : training.oneOf("patterns", "auto", NAMED_SETS),
        fromFile ? training.path("patterns") : Optional.empty(),
        vary,
        training.optionalInteger("check_slots", 0, Limits.SLOTS),
        positions(training, geometry),
        training.optionalNumber("target_nmse_db", -200, 0));
  }

  /** With one position, the slots alone must outnumber the elements. */
  private static int usualSlots(Geometry geometry) {
    return geometry.hasMs2()
        ? 64
        : Math.min(Limits.SLOTS, Math.max(64, 4 * geometry.ms1().count()));
  }

  static boolean namesFile(String value) {
    return value.matches(".*[./\\\\].*");
  }

  private static int[] positions(SettingsTable training, Geometry geometry) {
    int count = geometry.positions().count();
    JsonNode given = training.peek("positions");
    if (given.isNumber()) {
      int wanted = training.integer("positions", count, 1, count);
      return Arrays.copyOf(Route.spread(geometry, geometry.allPositions()), wanted);
    }
    if (given.isArray()) {
      int[] listed = training.integers("positions", 1, count).orElseThrow();
      if (listed.length == 0 || Arrays.stream(listed).distinct().count() < listed.length) {
        throw training.problem("positions", "must list at least one position, and each only once");
      }
      return Arrays.stream(listed).map(position -> position - 1).toArray();
    }
    if (!Text.lower(training.text("positions", "all").strip()).equals("all")) {
      throw training.problem(
          "positions", "must be \"all\", a count such as 9, or a list such as [1, 7, 43, 49]");
    }
    return geometry.allPositions();
  }
}
