package dev.mislab.model.arrays;

import dev.mislab.base.InputException;
import dev.mislab.base.Limits;
import dev.mislab.base.Text;
import dev.mislab.math.Complex;
import dev.mislab.model.ColumnMajor;
import dev.mislab.model.Geometry;
import dev.mislab.model.GridSize;
import dev.mislab.model.PatternSet;
import dev.mislab.model.StateTable;
import dev.mislab.model.tables.Numbers;
import dev.mislab.model.tables.PatternCsv;
import dev.mislab.model.tables.PatternUnit;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.DoubleConsumer;
import java.util.function.IntBinaryOperator;
import java.util.stream.IntStream;

/**
 * A codebook: a table, hexadecimal words, or an array in a NumPy or MATLAB file. An array has one
 * row a pattern, or is a stack of grids of MS1's shape.
 */
public final class PatternFile {
  private static final List<String> NAMES = List.of("patterns", "codebook", "C");
  private static final String REMEDY =
      "save the text \"degrees\", \"radians\" or \"states\" beside it, in the same struct if it is in one, under the name unit";

  private final ArrayFile arrays;
  private final String name;
  private final GridSize ms1;
  private final StoredArray array;

  /** Where in the array an element of a slot is. */
  private record Layout(int slots, IntBinaryOperator index) {}

  private PatternFile(Path file, GridSize ms1) {
    this.ms1 = ms1;
    arrays = ArrayFile.read(file).holding(NAMES, Optional.empty(), "save only one of them");
    boolean named = NAMES.stream().anyMatch(arrays::has);
    List<String> names = new ArrayList<>();
    Optional<StoredArray> found = Optional.empty();
    for (String other : named ? NAMES : arrays.names()) {
      Optional<StoredArray> numbers = arrays.ifNumbers(other).filter(a -> a.count() > 0);
      if (named
          ? arrays.has(other)
          : numbers.filter(a -> a.count() % ms1.count() == 0).isPresent()) {
        names.add(other);
        found = numbers;
      }
    }
    if (names.size() != 1) {
      throw InputException.of(
          "%s has %s; save only the codebook, or name it patterns",
          file,
          names.isEmpty()
              ? "no array that suits an MS1 of " + ms1
              : Text.format(
                  "several arrays that may be the codebook, such as %s and %s",
                  Text.quote(names.get(0)), Text.quote(names.get(1))));
    }
    name = names.get(0);
    if (found.isEmpty()) {
      throw problem(
          "is empty, or not a plain array of numbers; save one, or put hexadecimal words in a text file, one a line");
    }
    array = arrays.finite(name, found.get());
  }

  public static PatternSet read(Path file, GridSize ms1, StateTable table) {
    return read(file, ms1, table, roundedRad -> {});
  }

  /** A phase becomes the nearest state, and {@code onRoundedRad} is told how far that is. */
  public static PatternSet read(
      Path file, GridSize ms1, StateTable table, DoubleConsumer onRoundedRad) {
    return isArrayFile(file)
        ? new PatternFile(file, ms1).patterns(table, onRoundedRad)
        : PatternCsv.read(file, ms1, table, onRoundedRad);
  }

  /** The positions that a file names, from 0. An array file names none. */
  public static int[] positions(Path file, Geometry geometry) {
    return isArrayFile(file)
        ? new int[0]
        : PatternCsv.positions(file, geometry.positions().count());
  }

  /** Whether a file has a {@code C} of complex gains, as opposed to states or phases. */
  public static boolean holdsGains(Path file) {
    if (!isArrayFile(file)) {
      return false;
    }
    ArrayFile arrays = ArrayFile.read(file);
    return arrays.has("C")
        && arrays
            .unit(GainsArray.UNIT_ARRAY)
            .map(PatternUnit.GAINS::equals)
            .orElseGet(() -> !GainsArray.needsUnit(arrays.patterns("C")));
  }

  private static boolean isArrayFile(Path file) {
    return Text.lower(file.toString()).matches("(?s).*\\.(npz|npy|mat)");
  }

  private PatternSet patterns(StateTable table, DoubleConsumer onRoundedRad) {
    Layout layout = layout();
    requireSameSurface();
    if (layout.slots() > Limits.SLOTS) {
      throw problem("has more than the limit of " + Limits.SLOTS + " patterns; remove some");
    }
    PatternUnit unit = unit(table);
    return PatternSet.of(
        layout.slots(),
        ms1.count(),
        table,
        (s, m) -> {
          Complex value = array.at(layout.index().applyAsInt(s, m));
          if (unit == PatternUnit.GAINS && value.power() == 0) {
            throw problem("has a gain of 0, which has no phase to choose a state by; save states");
          }
          return unit.state(value, m, table, onRoundedRad);
        });
  }

  /** The unit that is declared or plain to see, unless the numbers contradict it. */
  private PatternUnit unit(StateTable table) {
    Numbers numbers = new Numbers();
    IntStream.range(0, array.count()).mapToObj(array::at).forEach(numbers::add);
    Optional<PatternUnit> declared = declaredUnit();
    if (!numbers.areReal() && declared.isEmpty() && numbers.areUnconverted()) {
      throw problem(GainsArray.UNCONVERTED_ADVICE);
    }
    boolean signs = numbers.haveUnitMagnitude() && !numbers.areStates(2);
    PatternUnit unit =
        declared.orElse(!numbers.areReal() || signs ? PatternUnit.GAINS : PatternUnit.STATES);
    if (unit == PatternUnit.GAINS) {
      return unit;
    }
    if (!numbers.areReal()) {
      throw problem("is complex, so it holds gains; remove the unit");
    }
    if (unit == PatternUnit.STATES) {
      requireStates(numbers, table);
    }
    Optional<String> doubt = numbers.doubt(declared.orElse(null), table, REMEDY);
    if (doubt.isPresent()) {
      throw problem("is unclear: " + doubt.get());
    }
    return unit;
  }

  private Optional<PatternUnit> declaredUnit() {
    Optional<PatternUnit> own = arrays.unit("unit");
    Optional<PatternUnit> ofC = arrays.unit(GainsArray.UNIT_ARRAY);
    if (own.isPresent() && ofC.isPresent() && !own.equals(ofC)) {
      throw problem(
          "holds %s by unit, but %s by c_unit; keep one of the two",
          own.get().label(), ofC.get().label());
    }
    return own.or(() -> ofC);
  }

  private void requireStates(Numbers numbers, StateTable table) {
    int bits = Integer.numberOfTrailingZeros(table.states());
    double recorded =
        arrays.has(GainsArray.BITS_ARRAY) ? arrays.number(GainsArray.BITS_ARRAY) : bits;
    if (recorded != bits) {
      throw problem(
          "holds states for phase_bits = %s, but MS1 has %d; correct the one that is wrong, or save degrees",
          Text.plain(recorded), bits);
    }
    if (!numbers.areStates(table.states())) {
      throw problem(
          "holds numbers that are not states from 0 to %d; number the states from 0 and check phase_bits, or, if these are phases, %s",
          table.states() - 1, REMEDY);
    }
  }

  /** Another shape with as many elements would scramble every pattern. */
  private void requireSameSurface() {
    String recorded =
        arrays
            .ifNumbers("ms1")
            .filter(size -> size.count() == 2)
            .map(size -> Text.format("%.0fx%.0f", size.at(0).re(), size.at(1).re()))
            .orElse(ms1.toString());
    if (!recorded.equals(ms1.toString())) {
      throw problem("is for ms1 = %s, but MS1 is %s; correct the one that is wrong", recorded, ms1);
    }
  }

  private Layout layout() {
    int[] shape = array.shape();
    int rows = ms1.rows();
    int columns = ms1.columns();
    if (shape.length == 2 && shape[1] == ms1.count()) {
      int[] order = flatOrder();
      return new Layout(shape[0], (s, m) -> s + shape[0] * order[m]);
    }
    int[] stack = array.padded(3).shape();
    boolean slotsLast = stack.length == 3 && stack[0] == rows && stack[1] == columns;
    boolean slotsFirst = stack.length == 3 && stack[1] == rows && stack[2] == columns;
    if (slotsLast && slotsFirst) {
      throw problem(
          "is %s, so its patterns may run along the first axis or the last; save it with one row a pattern",
          array.describeShape());
    }
    if (slotsLast) {
      return new Layout(stack[2], (s, m) -> m / columns + rows * (m % columns + columns * s));
    }
    if (slotsFirst) {
      return new Layout(stack[0], (s, m) -> s + stack[0] * (m / columns + rows * (m % columns)));
    }
    throw problem(
        "is %s, but an MS1 of %s needs S x %d, S x %d x %d or %d x %d x S for S patterns",
        array.describeShape(), ms1, ms1.count(), rows, columns, rows, columns);
  }

  /**
   * For each element, its place in a row. MATLAB flattens a grid by columns, and mislab by rows.
   */
  private int[] flatOrder() {
    boolean unclear =
        arrays.isMatlab() && !arrays.has("format_version") && ms1.rows() > 1 && ms1.columns() > 1;
    String order =
        arrays.has("order") ? Text.lower(arrays.text("order").strip()) : unclear ? "" : "rows";
    return switch (order) {
      case "rows" -> IntStream.range(0, ms1.count()).toArray();
      case "columns" -> ColumnMajor.byColumns(ms1);
      default ->
          throw problem(
              "may list the elements row by row, or column by column as reshape and (:) do; save order = 'rows' or order = 'columns' beside it, or save grids of %d x %d x S",
              ms1.rows(), ms1.columns());
    };
  }

  private InputException problem(String template, Object... values) {
    return arrays.problem(Text.printable(name), template, values);
  }
}
