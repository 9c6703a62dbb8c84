package dev.mislab.model.arrays;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.Finding;
import dev.mislab.base.Json;
import dev.mislab.base.Text;
import dev.mislab.math.BySlab;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Tensor;
import dev.mislab.model.Band;
import dev.mislab.model.Geometry;
import dev.mislab.model.StateTable;
import dev.mislab.model.arrays.StoredArray.Kind;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The arrays for one file, in order. They are not copied: write the file before changing them. */
public final class NamedArrays {
  private final Map<String, StoredArray> arrays = new LinkedHashMap<>();
  private boolean compact;

  /**
   * Has a {@code .npz} file compressed, with its arrays of two or more axes in single precision.
   */
  public NamedArrays compact() {
    compact = true;
    return this;
  }

  boolean isCompact() {
    return compact;
  }

  public NamedArrays put(String name, ComplexMatrix matrix) {
    return put(name, StoredArray.of(List.of(matrix), matrix.rows(), matrix.columns()));
  }

  /** As S x M x U, even if there is only one slab. */
  public NamedArrays put(String name, BySlab matrices) {
    List<ComplexMatrix> all = matrices.matrices();
    return put(name, StoredArray.of(all, all.get(0).rows(), all.get(0).columns(), all.size()));
  }

  /** As S x M if all positions share it, and else as S x M x U. */
  public NamedArrays putPatterns(BySlab c) {
    return c.isShared() ? put("C", c.at(0)) : put("C", c);
  }

  public NamedArrays put(String name, Tensor y) {
    List<ComplexMatrix> slabs = IntStream.range(0, y.positions()).mapToObj(y::slab).toList();
    return put(name, StoredArray.of(slabs, y.rx(), y.tx(), y.slots(), y.positions()));
  }

  public NamedArrays put(String name, List<Complex> values) {
    int[] shape = {values.size()};
    return put(
        name,
        new StoredArray(Kind.COMPLEX, shape, i -> values.get(i).re(), i -> values.get(i).im()));
  }

  public NamedArrays put(String name, double value) {
    return put(name, StoredArray.real(Kind.REAL, i -> value));
  }

  public NamedArrays put(String name, double[] values) {
    return put(name, StoredArray.real(Kind.REAL, i -> values[i], values.length));
  }

  public NamedArrays put(String name, double[][] values) {
    int rows = values.length;
    int columns = rows == 0 ? 0 : values[0].length;
    return put(name, StoredArray.real(Kind.REAL, i -> values[i % rows][i / rows], rows, columns));
  }

  public NamedArrays put(String name, int value) {
    return put(name, StoredArray.real(Kind.INTEGER, i -> value));
  }

  public NamedArrays put(String name, int[] values) {
    return put(name, StoredArray.real(Kind.INTEGER, i -> values[i], values.length));
  }

  public NamedArrays put(String name, boolean value) {
    return put(name, StoredArray.real(Kind.BOOLEAN, i -> value ? 1 : 0));
  }

  public NamedArrays put(String name, String text) {
    return put(name, StoredArray.text(text));
  }

  /**
   * Puts the arrays of each frequency, with one more axis at the end. Where a frequency lacks an
   * array, or has it in another shape than the first, it is NaN.
   */
  public NamedArrays putByFrequency(double[] frequenciesHz, List<NamedArrays> each) {
    Map<String, StoredArray> firsts = new LinkedHashMap<>();
    each.forEach(one -> one.arrays.forEach(firsts::putIfAbsent));
    firsts.forEach(
        (name, first) -> {
          StoredArray absent =
              new StoredArray(first.kind(), first.shape(), i -> Double.NaN, i -> Double.NaN);
          put(
              name,
              StoredArray.stack(
                  each.stream()
                      .map(one -> one.arrays.getOrDefault(name, absent))
                      .map(own -> Arrays.equals(own.shape(), first.shape()) ? own : absent)
                      .toList()));
        });
    return put(ArrayFile.FREQUENCIES, frequenciesHz);
  }

  /** Matrices of whole numbers, with one more axis at the end if there are several. */
  public NamedArrays putStacked(String name, List<int[][]> matrices) {
    List<StoredArray> each = new ArrayList<>();
    for (int[][] rows : matrices) {
      put(
          name,
          Stream.of(rows)
              .map(row -> IntStream.of(row).asDoubleStream().toArray())
              .toArray(double[][]::new));
      each.add(arrays.get(name));
    }
    return each.size() > 1 ? put(name, StoredArray.stack(each)) : this;
  }

  /** Those of some names that another file has, with a prefix to each. */
  public NamedArrays putAll(String prefix, NamedArrays other, List<String> names) {
    other.arrays.entrySet().stream()
        .filter(entry -> names.contains(entry.getKey()))
        .forEach(entry -> put(prefix + entry.getKey(), entry.getValue()));
    return this;
  }

  public NamedArrays putJson(String name, JsonNode json) {
    // MATLAB and Octave disagree on how a file encodes other characters than ASCII.
    StringBuilder ascii = new StringBuilder();
    Json.line(json)
        .chars()
        .forEach(c -> ascii.append(c < 0x7f ? Character.toString(c) : Text.format("\\u%04x", c)));
    return put(name, ascii.toString());
  }

  public NamedArrays putStates(Band.States states) {
    List<ComplexMatrix> tables = states.byFrequency().stream().map(StateTable::responses).toList();
    return put(ArrayFile.STATE_TABLE, states.told().responses())
        .put(ArrayFile.STATE_TABLES, new BySlab(tables));
  }

  /** The findings as JSON, and the warnings among them as lines of text. */
  public NamedArrays putFindings(List<Finding> findings) {
    return put("warnings", String.join("\n", Finding.warnings(findings)))
        .put("findings", Json.line(Finding.toJson(findings)));
  }

  public NamedArrays putLayers(Geometry layers) {
    return put("ms1", new int[] {layers.ms1().rows(), layers.ms1().columns()})
        .put("ms2", new int[] {layers.ms2().rows(), layers.ms2().columns()});
  }

  NamedArrays put(String name, StoredArray array) {
    arrays.put(name, array);
    return this;
  }

  public List<String> names() {
    return List.copyOf(arrays.keySet());
  }

  Map<String, StoredArray> entries() {
    return Collections.unmodifiableMap(arrays);
  }
}
