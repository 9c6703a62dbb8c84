package dev.mislab.format;

import dev.mislab.base.InputException;
import dev.mislab.base.Limits;
import dev.mislab.base.Text;
import dev.mislab.math.Complex;
import dev.mislab.model.GridSize;
import dev.mislab.model.PatternSet;
import dev.mislab.model.StateTable;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.DoublePredicate;
import java.util.function.IntBinaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A codebook as an array: one row a pattern, or a stack of grids of MS1's shape. */
final class PatternArray {
  private static final List<String> NAMES = List.of("patterns", "codebook", "C");
  private static final String REMEDY =
      "save the text \"degrees\", \"radians\" or \"states\" beside it, under the name unit";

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
    array = arrays.finite(name);
  }

  static PatternSet read(Path file, GridSize ms1, StateTable table) {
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
    return new PatternArray(arrays, names.get(0), ms1).patterns(table);
  }

  private PatternSet patterns(StateTable table) {
    Layout layout = layout();
    if (layout.slots() > Limits.SLOTS) {
      throw problem("has more than the limit of " + Limits.SLOTS + " patterns; remove some");
    }
    boolean complex =
        IntStream.range(0, array.count()).anyMatch(i -> array.im().applyAsDouble(i) != 0);
    Optional<PatternUnit> declared = declaredUnit();
    if (complex
        && declared.isEmpty()
        && !arrays.has(GainsArray.UNIT_ARRAY)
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
    if (complex || (signs && declared.isEmpty())) {
      return PatternSet.of(
          layout.slots(),
          ms1.count(),
          table,
          (s, m) -> {
            int i = layout.index().applyAsInt(s, m);
            return table.nearest(
                m, Math.atan2(array.im().applyAsDouble(i), array.re().applyAsDouble(i)));
          });
    }
    PatternUnit unit = declared.orElse(PatternUnit.STATES);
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
        (s, m) -> unit.state(array.re().applyAsDouble(layout.index().applyAsInt(s, m)), m, table));
  }

  private Optional<PatternUnit> declaredUnit() {
    return Stream.of("unit", GainsArray.UNIT_ARRAY)
        .filter(arrays::has)
        .findFirst()
        .filter(key -> !arrays.text(key).equals("gains"))
        .map(
            key ->
                PatternUnit.named(Text.lower(arrays.text(key).strip()))
                    .orElseThrow(() -> arrays.problem(key, "must be states, degrees or radians")));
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
