package dev.mislab.estimate.diagnosis;

import dev.mislab.base.Finding;
import dev.mislab.base.Seeds;
import dev.mislab.campaign.sim.scene.TestScene;
import dev.mislab.estimate.Estimate;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.estimate.training.PatternDesigner;
import dev.mislab.model.PatternSet;
import dev.mislab.model.StateTable;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentHashMap;

/** The benches and mistakes that the diagnosis is tested on. */
final class FaultyBench {
  static final String[] LIVELY_ROOM = {"drift_deg = 5", "leakage_db = 0"};

  private static final PatternSet DESIGNED = PatternDesigner.design(64, 64, StateTable.ideal(2), 1);
  private static final Map<Size, PatternSet> DESIGNS = new ConcurrentHashMap<>();
  private static final Set<String> DIAGNOSED =
      Set.of(
          "axes_swapped",
          "axis_reversed",
          "origin_off",
          "lost_steps",
          "ms2_misaligned",
          "placement_unexplained",
          "placement_ambiguous",
          "ms2_unseen",
          "dead_element",
          "dead_antenna",
          "movement");

  /** The sizes that a mistake's place is drawn within. MS2 is 2x2. */
  record Size(int rows, int columns, int rx, int tx, int slots) {
    static final Size PAPER = new Size(8, 8, 8, 4, 64);
    static final Size SMALL = new Size(5, 6, 4, 3, 36);

    PatternSet design() {
      return PatternDesigner.design(slots, rows * columns, StateTable.ideal(2), 1);
    }

    int positions() {
      return (rows - 1) * (columns - 1);
    }
  }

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
      return draw(seed, Size.PAPER);
    }

    Case draw(long seed, Size size) {
      SplittableRandom random = Seeds.stream(seed, name());
      boolean x = random.nextBoolean();
      int sign = random.nextBoolean() ? 1 : -1;
      String pair = x ? "[" + sign + ", 0]" : "[0, " + sign + "]";
      String distance = (sign > 0 ? "+1" : "-1") + (x ? " column" : " row");
      int element = random.nextInt(1, size.rows() * size.columns() + 1);
      int position = random.nextInt(2, size.positions() + 1);
      int antenna = random.nextInt(1, (x ? size.rx() : size.tx()) + 1);
      int first = random.nextInt(1, size.positions() - 1);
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

  /**
   * A surface whose elements couple, at 20 dB. Over eight seeds in a row it has each combination of
   * a still or lively room, designed or varied random patterns, and scattering or a line of sight.
   */
  static TestScene coupled(Size size, long seed) {
    TestScene scene =
        TestScene.paper()
            .layers(size.rows() + "x" + size.columns(), "2x2")
            .antennas(size.rx(), size.tx())
            .slots(size.slots())
            .patterns(DESIGNS.computeIfAbsent(size, Size::design))
            .checkSlots(4)
            .sim(
                "snr_db = 20",
                "ms1_mutual_db = -16",
                "ms2_footprint_db = -18",
                "ms2_reflection_db = -20");
    if ((seed & 1) != 0) {
      scene.sim(LIVELY_ROOM);
    }
    if ((seed & 2) != 0) {
      scene.varied();
    }
    if ((seed & 4) != 0) {
      scene.sim("channel = 'los'");
    }
    return scene;
  }

  static Estimate fit(TestScene scene, long seed) {
    return Diagnosis.fit(scene.measure(seed), FitOptions.of(Method.AUTO).withoutErrorBars());
  }

  /** The warnings that come from the diagnosis. */
  static List<String> diagnosed(Estimate estimate) {
    return estimate.findings().stream()
        .filter(f -> DIAGNOSED.contains(f.code()))
        .map(Finding::message)
        .toList();
  }
}
