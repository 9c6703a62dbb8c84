package dev.mislab.model.arrays;

import dev.mislab.base.InputException;
import dev.mislab.model.arrays.StoredArray.Kind;
import io.jhdf.HdfFile;
import io.jhdf.api.Attribute;
import io.jhdf.api.Dataset;
import io.jhdf.api.Group;
import io.jhdf.api.Node;
import java.io.IOException;
import java.lang.reflect.Array;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.function.IntToDoubleFunction;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * What {@code save -v7.3} writes: HDF5, with each variable's class in an attribute. Its axes are
 * stored in reverse, so the entries come in MATLAB's own order.
 */
final class MatlabHdfFile {
  /** Deflate and shuffle, and the Fletcher checksum, which the library does not compare. */
  private static final Set<Integer> FILTERS = Set.of(1, 2, 3);

  private static final Pattern NUMERIC = Pattern.compile("double|single|logical|u?int[0-9]+");

  private MatlabHdfFile() {}

  static Map<String, Variable> open(Path file) throws IOException {
    return reading(file, root -> members(file, root, Variable.DEEPEST, new HashSet<>()));
  }

  private static <T> T reading(Path file, Function<Group, T> action) throws IOException {
    try (HdfFile root = new HdfFile(file)) {
      return action.apply(root);
    } catch (InputException unsupported) {
      throw unsupported;
    } catch (RuntimeException | StackOverflowError e) {
      // The library trusts the file, so damage shows as any unchecked exception.
      throw new IOException("its HDF5 structure cannot be read", e);
    }
  }

  /**
   * Links are left out, as they may lead to other files. So is whatever has no class: MATLAB's own
   * groups, and the fields of an array of structs.
   */
  private static Map<String, Variable> members(
      Path file, Group group, int depth, Set<Long> visited) {
    Map<String, Variable> members = new LinkedHashMap<>();
    for (Node node : group.getChildren().values()) {
      String type = node.isLink() ? "" : matlabClass(node);
      String path = group.getPath() + node.getName();
      if (type.equals("struct")
          && node instanceof Group struct
          && depth > 0
          && visited.add(node.getAddress())) {
        Map<String, Variable> fields = members(file, struct, depth - 1, visited);
        members.put(node.getName(), Variable.struct(() -> fields));
      } else if (!type.isEmpty()) {
        members.put(
            node.getName(), Variable.of(() -> reading(file, root -> stored(root.getByPath(path)))));
      }
    }
    return members;
  }

  private static String matlabClass(Node node) {
    Attribute type = node.getAttribute("MATLAB_class");
    return type != null && type.getData() instanceof String name ? name : "";
  }

  private static StoredArray stored(Node node) {
    String type = matlabClass(node);
    if (node.getAttribute("MATLAB_sparse") != null) {
      throw new InputException(MatlabFile.SPARSE);
    }
    boolean text = type.equals("char");
    if (!(node instanceof Dataset dataset) || !(text || NUMERIC.matcher(type).matches())) {
      throw new InputException(MatlabFile.refusalOf(type));
    }
    if (node.getAttribute("MATLAB_empty") != null) {
      return text ? StoredArray.text("") : StoredArray.real(Kind.REAL, i -> 0, 0, 0);
    }
    if (dataset.getFilters().stream().anyMatch(filter -> !FILTERS.contains(filter.getId()))) {
      throw new InputException("is not compressed as MATLAB does it; save it again from MATLAB");
    }
    long[] axes = dataset.getDimensionsAsLong();
    int[] shape =
        StoredArray.checkedShape(
            IntStream.range(0, axes.length)
                .mapToLong(axis -> axes[axes.length - 1 - axis])
                .toArray());
    Object flat = dataset.getDataFlat();
    if (flat instanceof Map<?, ?> parts) {
      return new StoredArray(
          Kind.COMPLEX, shape, entries(parts.get("real")), entries(parts.get("imag")));
    }
    IntToDoubleFunction values = entries(flat);
    return text
        ? StoredArray.real(Kind.TEXT, values, shape).padded(2).lines()
        : StoredArray.real(kind(type), values, shape);
  }

  private static Kind kind(String type) {
    if (type.equals("logical")) {
      return Kind.BOOLEAN;
    }
    return type.contains("int") ? Kind.INTEGER : Kind.REAL;
  }

  /** The library gives an array of whichever Java type holds the stored one. */
  private static IntToDoubleFunction entries(@Nullable Object flat) {
    if (flat instanceof double[] doubles) {
      return i -> doubles[i];
    }
    Object numbers = Objects.requireNonNull(flat);
    double[] values =
        IntStream.range(0, Array.getLength(numbers))
            .mapToDouble(i -> ((Number) Array.get(numbers, i)).doubleValue())
            .toArray();
    return i -> values[i];
  }
}
