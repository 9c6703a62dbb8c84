package dev.mislab.estimate.diagnosis;

import dev.mislab.base.Seeds;
import dev.mislab.estimate.Estimate;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.model.PatternSet;
import dev.mislab.model.StateTable;
import dev.mislab.sim.scene.TestScene;
import dev.mislab.training.PatternDesigner;
import java.util.List;
import java.util.SplittableRandom;
import java.util.regex.Pattern;

/** The benches and mistakes that the diagnosis is tested on. */
final class FaultyBench {
  static final String[] LIVELY_ROOM = {"drift_deg = 5", "leakage_db = 0"};

  private static final PatternSet DESIGNED = PatternDesigner.design(64, 64, StateTable.ideal(2), 1);
  private static final Pattern DIAGNOSED =
      Pattern.compile("^(the stage|the origin|MS2 (was not|leaves)|someone)| (is|are) dead");

  /** Lines of {@code [sim]}, and how the one warning about them must start. */
  record Case(String sim, String warning) {}

  /** Each draws its place and size from the seed. */
  enum Mistake {
    SWAPPED,
    REVERSED,
    ORIGIN,
    LOST_STEPS,
    DEAD_ELEMENT,
    STUCK_ELEMENT,
    DEAD_ANTENNA,
    MOVEMENT;

    Case draw(long seed) {
      SplittableRandom random = Seeds.stream(seed, name());
      boolean x = random.nextBoolean();
      int sign = random.nextBoolean() ? 1 : -1;
      String pair = x ? "[" + sign + ", 0]" : "[0, " + sign + "]";
      String distance = (sign > 0 ? "+1" : "-1") + (x ? " column" : " row");
      int element = random.nextInt(1, 65);
      int position = random.nextInt(2, 50);
      int antenna = random.nextInt(1, x ? 9 : 5);
      int first = random.nextInt(1, 48);
      return switch (this) {
        case SWAPPED -> new Case("mistake_swap_axes = true", "the stage's axes are swapped:");
        case REVERSED ->
            new Case(
                "mistake_reverse_" + (x ? "x" : "y") + " = true",
                "the stage's " + (x ? "X" : "Y") + " axis is reversed:");
        case ORIGIN ->
            new Case("mistake_origin_elements = " + pair, "the origin is off by " + distance + ":");
        case LOST_STEPS ->
            new Case(
                "mistake_slip_from = " + position + "\nmistake_slip_elements = " + pair,
                "the stage lost steps on the way to position " + position + " ");
        case DEAD_ELEMENT, STUCK_ELEMENT ->
            new Case(
                "mistake_"
                    + (this == DEAD_ELEMENT ? "dead" : "stuck")
                    + "_elements = ["
                    + element
                    + "]",
                "MS1 element " + element + " is dead or stuck");
        case DEAD_ANTENNA ->
            new Case(
                "mistake_dead_" + (x ? "rx" : "tx") + " = [" + antenna + "]",
                (x ? "receive" : "transmit") + " antenna " + antenna + " is dead");
        case MOVEMENT ->
            new Case(
                "mistake_movement_positions = " + List.of(first, first + 1, first + 2),
                "someone was moving in the room, or another transmitter was on, during positions "
                    + first
                    + " to "
                    + (first + 2)
                    + ";");
      };
    }
  }

  private FaultyBench() {}

  /** The paper's set-up with the patterns that a campaign has by default. */
  static TestScene paper(String... sim) {
    return TestScene.paper().patterns(DESIGNED).sim(sim);
  }

  static Estimate fit(TestScene scene, long seed) {
    return Diagnosis.fit(scene.measure(seed), FitOptions.of(Method.AUTO).withoutErrorBars());
  }

  /** The warnings that come from the diagnosis. */
  static List<String> diagnosed(Estimate estimate) {
    return estimate.warnings().stream().filter(w -> DIAGNOSED.matcher(w).find()).toList();
  }
}
