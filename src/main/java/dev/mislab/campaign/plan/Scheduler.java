package dev.mislab.campaign.plan;

import dev.mislab.base.InputException;
import dev.mislab.base.Limits;
import dev.mislab.base.Seeds;
import dev.mislab.estimate.training.PatternDesigner;
import dev.mislab.estimate.training.Shuffle;
import dev.mislab.math.Tensor;
import dev.mislab.model.PatternSchedule;
import dev.mislab.model.PatternSet;
import dev.mislab.model.StateTable;
import dev.mislab.model.arrays.PatternFile;
import dev.mislab.model.tables.StateFile;
import java.nio.IntBuffer;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.Set;
import java.util.SplittableRandom;

/** Makes the patterns of every position from the {@code [training]} section. */
final class Scheduler {
  private static final long MOST_STATES_IN_A_SET = 1L << 22;
  private static final long MOST_STATES_BY_POSITION = 1L << 24;
  private static final double CHECK_SHARE = 0.05;
  private static final int FEWEST_CHECKS = 32;

  /** A tiny surface may have no unused pattern left, so the search for one ends. */
  private static final int DRAWS_FOR_A_NEW_PATTERN = 32;

  private Scheduler() {}

  static PatternSchedule schedule(Settings settings, int[] route) {
    PatternSchedule training = training(settings, route);
    checkSize(settings, training.slots());
    List<PatternSet> fitted =
        training.varies() ? List.copyOf(training.varied().values()) : List.of(training.patterns());
    return new PatternSchedule(
        training.patterns(), training.varied(), checks(settings, fitted, route));
  }

  /** Without check slots. */
  static PatternSchedule training(Settings settings, int[] route) {
    PatternSet base = patterns(settings);
    Map<Integer, PatternSet> varied = new HashMap<>();
    if (settings.training().vary()) {
      Arrays.stream(route).forEach(u -> varied.put(u, varied(settings, base, u)));
    }
    PatternSet first = varied.getOrDefault(route[0], base);
    return new PatternSchedule(first, varied, Map.of());
  }

  static boolean hasRoomToVary(Plan plan) {
    int slots = plan.patterns().slots();
    long own = (long) slots + checkSlots(plan.settings(), slots);
    return own * plan.patterns().elements() * plan.route().length <= MOST_STATES_BY_POSITION;
  }

  static void checkSize(Settings settings, int slots) {
    int positions = settings.training().positions().length;
    checkSize(settings, slots, checkSlots(settings, slots), settings.training().vary(), positions);
  }

  static void checkSize(Settings settings, int slots, int checkSlots, boolean vary, int positions) {
    Tensor.checkSize(settings.rx(), settings.tx(), Math.max(slots, checkSlots), positions);
    if ((double) settings.rx()
                * settings.tx()
                * settings.points()
                * (slots + checkSlots)
                * positions
            > Limits.TENSOR_ENTRIES
        && settings.points() > 1) {
      throw InputException.of(
          "%d frequencies take Y past the limit of %d entries; use fewer points, slots or positions",
          settings.points(), Limits.TENSOR_ENTRIES);
    }
    int elements = settings.geometry().ms1().count();
    if ((long) Math.max(slots, checkSlots) * elements > MOST_STATES_IN_A_SET) {
      throw InputException.of(
          "%d slots of %d elements are past the limit of %d states; use fewer slots",
          Math.max(slots, checkSlots), elements, MOST_STATES_IN_A_SET);
    }
    long own = (long) checkSlots + (vary ? slots : 0);
    if (own * elements * positions > MOST_STATES_BY_POSITION) {
      throw InputException.of(
          "%d new patterns of %d elements at each of %d positions are past the limit of %d states;"
              + " under [training], use fewer positions or check_slots, or leave vary off",
          own, elements, positions, MOST_STATES_BY_POSITION);
    }
  }

  private static int checkSlots(Settings settings, int slots) {
    int positions = settings.training().positions().length;
    long wanted =
        Math.max(Math.round(CHECK_SHARE * slots), (FEWEST_CHECKS + positions - 1) / positions);
    long affordable =
        Math.max(1, MOST_STATES_IN_A_SET / positions / settings.geometry().ms1().count());
    return settings.training().checkSlots().orElse((int) Math.min(wanted, affordable));
  }

  private static PatternSet varied(Settings settings, PatternSet base, int position) {
    SplittableRandom random = Seeds.stream(settings.seed(), "varied patterns", position);
    return settings.training().patterns().equals("random")
        ? PatternSet.random(base.slots(), base.elements(), base.table(), random)
        : Shuffle.of(base, random);
  }

  private static Map<Integer, PatternSet> checks(
      Settings settings, List<PatternSet> training, int[] route) {
    PatternSet like = training.get(0);
    int slots = checkSlots(settings, like.slots());
    Map<Integer, PatternSet> checks = new HashMap<>();
    if (slots == 0) {
      return checks;
    }
    Set<IntBuffer> fitted = PatternSet.distinct(training);
    for (int position : route) {
      SplittableRandom random = Seeds.stream(settings.seed(), "check patterns", position);
      int[][] states = new int[slots][];
      Arrays.setAll(states, s -> newPattern(like, fitted, random));
      checks.put(position, new PatternSet(states, like.table()));
    }
    return checks;
  }

  private static int[] newPattern(PatternSet like, Set<IntBuffer> fitted, SplittableRandom random) {
    for (int draw = 1; ; draw++) {
      int[] states = random.ints(like.elements(), 0, like.table().states()).toArray();
      if (!fitted.contains(IntBuffer.wrap(states)) || draw == DRAWS_FOR_A_NEW_PATTERN) {
        return states;
      }
    }
  }

  static StateTable stateTable(Settings settings) {
    return stateTable(settings, settings.knownCarrierHz());
  }

  static StateTable stateTable(Settings settings, OptionalDouble frequencyHz) {
    var ms1 = settings.geometry().ms1();
    return settings
        .statesFile()
        .map(
            file ->
                StateFile.read(
                    file, ms1, settings.phaseBits(), frequencyHz, settings.statesParameter()))
        .orElseGet(() -> StateTable.ideal(settings.phaseBits()));
  }

  static PatternSet read(Settings settings, Path file) {
    return PatternFile.read(file, settings.geometry().ms1(), stateTable(settings));
  }

  private static PatternSet patterns(Settings settings) {
    Training training = settings.training();
    var ms1 = settings.geometry().ms1();
    if (training.patternFile().isPresent()) {
      PatternSet read = read(settings, training.patternFile().get());
      if (training.slots().orElse(read.slots()) != read.slots()) {
        throw InputException.of(
            "%s holds %d patterns, but slots = %d; correct slots under [training], or remove it",
            training.patternFile().get(), read.slots(), training.slots().getAsInt());
      }
      return read;
    }
    StateTable table = stateTable(settings);
    int slots = training.slots().orElseThrow();
    return switch (training.patterns()) {
      case "dft" -> PatternSet.dft(slots, ms1.count(), table);
      case "hadamard" -> PatternSet.hadamard(slots, ms1.count(), table);
      case "random" -> PatternSet.random(slots, ms1.count(), table, settings.seed());
      default ->
          training.vary()
              ? PatternDesigner.unrepeated(slots, ms1.count(), table, settings.seed())
              : PatternDesigner.design(slots, ms1.count(), table, settings.seed());
    };
  }
}
