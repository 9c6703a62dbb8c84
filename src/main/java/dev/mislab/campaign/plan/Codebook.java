package dev.mislab.campaign.plan;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.InputException;
import dev.mislab.base.Json;
import dev.mislab.base.Limits;
import dev.mislab.base.Text;
import dev.mislab.model.Beam;
import dev.mislab.model.PatternSchedule;
import dev.mislab.model.PatternSet;
import dev.mislab.model.StateTable;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Marks a plan that {@code mislab measure} records and nothing fits. Its P patterns are measured in
 * turn, {@code repeats} times over, so slot s holds pattern s mod P.
 *
 * @param azimuthsDeg the direction of each pattern; empty unless they are beams
 * @param recipe the options that made the patterns: {@code beams} with {@code elevation_deg} and
 *     {@code feed_deg}, or {@code patterns}. It is empty for a folder that did not record them
 */
public record Codebook(int repeats, List<Double> azimuthsDeg, ObjectNode recipe) {
  /** The recipe's {@code patterns} when they are those of the campaign file. */
  public static final String FROM_TRAINING = "as under [training]";

  /** A codebook of unrecorded origin. */
  public Codebook(int repeats, List<Double> azimuthsDeg) {
    this(repeats, azimuthsDeg, Json.object());
  }

  /** A run's settings with a table {@code measure}, and without the training keys it ignored. */
  public JsonNode settingsUsed(JsonNode settings, int[] route) {
    ObjectNode used = settings.deepCopy();
    if (recipe.path("patterns").asText().equals(FROM_TRAINING)) {
      used.withObjectProperty("training")
          .remove(List.of("positions", "check_slots", "target_nmse_db"));
    } else if (!recipe.isEmpty() || !azimuthsDeg.isEmpty()) {
      used.remove("training");
    }
    ObjectNode measure = used.putObject("measure").setAll(recipe);
    if (recipe.isEmpty() && !azimuthsDeg.isEmpty()) {
      String to = Text.plain(azimuthsDeg.get(azimuthsDeg.size() - 1));
      measure.put("beams", Text.plain(azimuthsDeg.get(0)) + ":" + to + ":" + azimuthsDeg.size());
    }
    measure.set("positions", Json.tree(Arrays.stream(route).sorted().map(u -> u + 1).toArray()));
    measure.put("repeats", repeats);
    return used;
  }

  /** Any patterns at any positions, with no check slots. {@code patterns} has no repeats yet. */
  public Plan plan(Settings settings, PatternSchedule patterns, int[] positions) {
    long slots = (long) patterns.slots() * repeats;
    if (repeats < 1 || slots > Limits.SLOTS) {
      throw InputException.of(
          "%s can be repeated from 1 to %d times at a position, not %d; change --repeats",
          Text.count(patterns.slots(), "pattern"), Limits.SLOTS / patterns.slots(), repeats);
    }
    Scheduler.checkSize(settings, (int) slots, 0, patterns.varies(), positions.length);
    int[] route = Route.shortest(settings.geometry(), positions);
    TravelCheck.requireStated(settings, route);
    Map<Integer, PatternSet> varied = new HashMap<>();
    patterns.varied().forEach((position, set) -> varied.put(position, repeated(set)));
    PatternSet first = repeated(patterns.training(route[0]));
    return new Plan(
        settings, new PatternSchedule(first, varied, Map.of()), route, Optional.of(this));
  }

  /** Those of the {@code [training]} section, or of a file in its place, at these positions. */
  public static PatternSchedule patterns(Settings settings, Optional<Path> file, int[] positions) {
    if (file.isPresent()) {
      return PatternSchedule.shared(Scheduler.read(settings, file.get()));
    }
    Scheduler.checkSize(
        settings,
        settings.training().slots().orElse(1),
        0,
        settings.training().vary(),
        positions.length);
    return Scheduler.training(settings, positions);
  }

  /** A beam toward each of this codebook's azimuths. */
  public PatternSchedule beams(Settings settings, double elevationDeg, Beam feed) {
    StateTable table = Scheduler.stateTable(settings);
    int[][] states =
        azimuthsDeg.stream()
            .map(
                azimuth ->
                    Beam.toward(azimuth, elevationDeg)
                        .states(
                            feed,
                            settings.geometry().ms1(),
                            settings.pitchMm(),
                            settings.carrierHz(),
                            table))
            .toArray(int[][]::new);
    return PatternSchedule.shared(new PatternSet(states, table));
  }

  private PatternSet repeated(PatternSet set) {
    int[][] states = new int[set.slots() * repeats][];
    Arrays.setAll(states, slot -> set.states()[slot % set.slots()]);
    return new PatternSet(states, set.table());
  }
}
