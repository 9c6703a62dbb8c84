package dev.mislab.model.arrays;

import dev.mislab.base.InputException;
import dev.mislab.base.Limits;
import dev.mislab.base.Text;
import dev.mislab.math.Complex;
import dev.mislab.model.ColumnMajor;
import dev.mislab.model.GridSize;
import dev.mislab.model.PatternSet;
import dev.mislab.model.StateTable;
import dev.mislab.model.tables.PatternUnit;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.DoubleConsumer;
import java.util.function.DoublePredicate;
import java.util.function.IntBinaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A codebook as an array: one row a pattern, or a stack of grids of MS1's shape. */
final class PatternArray {
  private static final List<String> NAMES = List.of("patterns", "codebook", "C");
  private static final String GAINS = "gains";
  private static final String REMEDY =
      "save the text \"degrees\", \"radians\" or \"states\" beside it, in the same struct if it is in one, under the name unit";

  private final ArrayFile arrays;
  private final String name;
  private final GridSize ms1;
  private final StoredArray array;

  /** Where in the array an element of a slot is. */
  private record Layout(int slots, IntBinaryOperator index) {}

  private PatternArray(ArrayFile arrays, String name, GridSize ms1) {
    this.arrays = arrays;
    this.name = name;
    this.ms1 = ms1;
    if (arrays.ifReadable(name).filter(a -> a.kind() != StoredArray.Kind.TEXT).isEmpty()) {
      throw problem(
          "is not a plain array of numbers; save one, or put hexadecimal words in a text file, one a line");
    }
    array = arrays.finite(name);
  }

  static PatternSet read(Path file, GridSize ms1, StateTable table, DoubleConsumer onRoundedRad) {
    ArrayFile arrays =
        ArrayFile.read(file).holding(NAMES, Optional.empty(), "save only one of them");
    List<String> names = NAMES.stream().filter(arrays::has).toList();
    if (names.isEmpty()) {
      names =
          arrays.names().stream()
              .filter(
                  other ->
                      arrays
                          .ifReadable(other)
                          .filter(
                              a ->
                                  a.kind() != StoredArray.Kind.TEXT
                                      && a.count() > 0
                                      && a.count() % ms1.count() == 0)
                          .isPresent())
              .toList();
    }
    if (names.size() != 1) {
      throw new InputException(
          Text.format(
              "%s has %s; save only the codebook, or name it patterns",
              file,
              names.isEmpty()
                  ? "no array that suits an MS1 of " + ms1
                  : "several arrays that may be the codebook, such as "
                      + Text.quote(names.get(0))
                      + " and "
                      + Text.quote(names.get(1))));
    }
    return new PatternArray(arrays, names.get(0), ms1).patterns(table, onRoundedRad);
  }

  private PatternSet patterns(StateTable table, DoubleConsumer onRoundedRad) {
    Layout layout = layout();
    requireSameSurface();
    if (layout.slots() > Limits.SLOTS) {
      throw problem("has more than the limit of " + Limits.SLOTS + " patterns; remove some");
    }
    boolean complex =
        IntStream.range(0, array.count()).anyMatch(i -> array.im().applyAsDouble(i) != 0);
    Optional<String> word = declaredUnit();
    boolean gains = word.filter(GAINS::equals).isPresent();
    Optional<PatternUnit> declared = word.flatMap(PatternUnit::named);
    if (complex
        && word.isEmpty()
        && GainsArray.isUnconverted(
            IntStream.range(0, array.count())
                .mapToObj(
                    i -> new Complex(array.re().applyAsDouble(i), array.im().applyAsDouble(i))))) {
      throw problem(GainsArray.UNCONVERTED_ADVICE);
    }
    if (complex && declared.isPresent()) {
      throw problem("is complex, so it holds gains; remove the unit");
    }
    boolean signs = all(value -> Math.abs(value) == 1) && !all(value -> value == 1);
    if (complex || gains || (signs && declared.isEmpty())) {
      return PatternSet.of(
          layout.slots(),
          ms1.count(),
          table,
          (s, m) -> {
            int i = layout.index().applyAsInt(s, m);
            Complex gain = new Complex(array.re().applyAsDouble(i), array.im().applyAsDouble(i));
            if (gain.power() == 0) {
              throw problem(
                  "has a gain of 0, which has no phase to choose a state by; save states");
            }
            return PatternUnit.RADIANS.state(gain.phaseRad(), m, table, onRoundedRad);
          });
    }
    PatternUnit unit = declared.orElse(PatternUnit.STATES);
    if (unit == PatternUnit.STATES) {
      requireSameBits(table);
    }
    if (unit == PatternUnit.STATES && !all(value -> PatternUnit.isState(value, table))) {
      throw problem(
          Text.format(
              "holds numbers that are not states from 0 to %d; number the states from 0 and check phase_bits, or, if these are phases, %s",
              table.states() - 1, REMEDY));
    }
    Optional<String> doubt = PatternUnit.doubt(declared, this::all, table, REMEDY);
    if (doubt.isPresent()) {
      throw problem("is unclear: " + doubt.get());
    }
    return PatternSet.of(
        layout.slots(),
        ms1.count(),
        table,
        (s, m) ->
            unit.state(
                array.re().applyAsDouble(layout.index().applyAsInt(s, m)), m, table, onRoundedRad));
  }

  /** "gains", or a word for a {@link PatternUnit}. */
  private Optional<String> declaredUnit() {
    List<String> words =
        Stream.of("unit", GainsArray.UNIT_ARRAY).filter(arrays::has).map(this::unitIn).toList();
    if (words.stream().map(PatternUnit::named).distinct().count() > 1) {
      throw problem(
          Text.format(
              "holds %s by unit, but %s by c_unit; keep one of the two",
              words.get(0), words.get(1)));
    }
    return words.stream().findFirst();
  }

  private String unitIn(String key) {
    String word = Text.lower(arrays.text(key).strip());
    if (!word.equals(GAINS) && PatternUnit.named(word).isEmpty()) {
      throw arrays.problem(key, "must be states, degrees, radians or gains");
    }
    return word;
  }

  private void requireSameBits(StateTable table) {
    int bits = Integer.numberOfTrailingZeros(table.states());
    if (arrays.has("phase_bits") && arrays.number("phase_bits") != bits) {
      throw problem(
          Text.format(
              "holds states for phase_bits = %s, but MS1 has %d; correct the one that is wrong, or save degrees",
              Text.plain(arrays.number("phase_bits")), bits));
    }
  }

  /** Another shape with as many elements would scramble every pattern. */
  private void requireSameSurface() {
    arrays
        .ifReadable("ms1")
        .filter(size -> size.kind() != StoredArray.Kind.TEXT && size.count() == 2)
        .map(
            size ->
                Text.format("%.0fx%.0f", size.re().applyAsDouble(0), size.re().applyAsDouble(1)))
        .filter(size -> !size.equals(ms1.toString()))
        .ifPresent(
            size -> {
              throw problem(
                  Text.format(
                      "is for ms1 = %s, but MS1 is %s; correct the one that is wrong", size, ms1));
            });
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
          "is "
              + array.describeShape()
              + ", so its patterns may run along the first axis or the last; save it with one row a pattern");
    }
    if (slotsLast) {
      return new Layout(stack[2], (s, m) -> m / columns + rows * (m % columns + columns * s));
    }
    if (slotsFirst) {
      return new Layout(stack[0], (s, m) -> s + stack[0] * (m / columns + rows * (m % columns)));
    }
    throw problem(
        Text.format(
            "is %s, but an MS1 of %s needs S x %d, S x %d x %d or %d x %d x S for S patterns",
            array.describeShape(), ms1, ms1.count(), rows, columns, rows, columns));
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
              "may list the elements row by row, or column by column as reshape and (:) do; save order = 'rows' or order = 'columns' beside it, or save grids of "
                  + ms1.rows()
                  + " x "
                  + ms1.columns()
                  + " x S");
    };
  }

  private boolean all(DoublePredicate test) {
    return IntStream.range(0, array.count()).mapToDouble(array.re()).allMatch(test);
  }

  private InputException problem(String message) {
    return arrays.problem(Text.printable(name), message);
  }
}
