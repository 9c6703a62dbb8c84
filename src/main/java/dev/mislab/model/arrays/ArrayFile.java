package dev.mislab.model.arrays;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.AtomicFile;
import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.base.Json;
import dev.mislab.base.Text;
import dev.mislab.base.TextFile;
import dev.mislab.math.BySlab;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.Band;
import dev.mislab.model.GridSize;
import dev.mislab.model.StateTable;
import dev.mislab.model.arrays.StoredArray.Kind;
import dev.mislab.model.tables.PatternUnit;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.Set;
import java.util.StringJoiner;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A NumPy {@code .npz} or MATLAB {@code .mat} file. Every number that it hands out is finite,
 * unless a method says otherwise.
 */
public final class ArrayFile {
  private static final String SAVE_V7 = "save it with save('data.mat', 'Y', 'C', '-v7')";
  private static final String SAVE_NPZ = "save it with np.savez('data.npz', Y=Y, C=C)";
  public static final String FREQUENCIES = "frequencies_hz";
  public static final String STATE_TABLE = "state_table";

  static final String STATE_TABLES = "state_table_by_frequency";

  private static final int NAMES_SHOWN = 12;
  private static final int TENSOR_AXES = 4;

  private final Path file;
  private final boolean matlab;

  /** The path of the struct whose fields these are, such as {@code lab.monday}, or nothing. */
  private final String struct;

  private final Map<String, Variable> variables;

  private ArrayFile(Path file, boolean matlab, String struct, Map<String, Variable> variables) {
    this.file = file;
    this.matlab = matlab;
    this.struct = struct;
    this.variables = variables;
  }

  /** Opens a file. Its arrays are loaded when asked for, and nothing is held open. */
  public static ArrayFile read(Path file) {
    TextFile.requireFile(file);
    try {
      return open(file);
    } catch (IOException e) {
      throw damaged(file, e);
    }
  }

  /** Writes a file whole or not at all, in the format that its name ends with. */
  public static void write(Path file, NamedArrays arrays) throws IOException {
    requireKnownExtension(file);
    if (endsWith(file, ".mat")) {
      AtomicFile.write(file, out -> MatlabFile.write(arrays, out));
    } else {
      AtomicFile.write(file, out -> NpzFile.write(arrays, out));
    }
  }

  /** Refuses a name that {@link #write} would refuse. Call it before the long work. */
  public static void requireKnownExtension(Path file) {
    if (!hasKnownExtension(file)) {
      throw new InputException(file + " must end in .npz (for NumPy) or .mat (for MATLAB)");
    }
  }

  public static boolean hasKnownExtension(Path file) {
    return endsWith(file, ".npz") || endsWith(file, ".mat");
  }

  public boolean has(String name) {
    return variables.containsKey(name);
  }

  /**
   * The part of the file that has an array of one of these names: the struct that is named, or else
   * the file itself, or else the only struct that has one.
   *
   * @param remedy what to do if several structs have one
   */
  ArrayFile holding(List<String> names, Optional<String> named, String remedy) {
    if (named.isEmpty() && names.stream().anyMatch(this::has)) {
      return this;
    }
    List<ArrayFile> found =
        structs().stream().filter(part -> names.stream().anyMatch(part::has)).toList();
    String listed = quoted(found.stream().map(part -> part.struct), " and ");
    if (named.isEmpty() && found.size() > 1) {
      throw problem(names.get(0), "is in the structs %s; %s", listed, remedy);
    }
    Optional<ArrayFile> chosen =
        found.stream().filter(part -> named.orElse(part.struct).equals(part.struct)).findFirst();
    if (named.isPresent() && chosen.isEmpty()) {
      throw InputException.of(
          "%s has no struct %s with a field %s; %s",
          file,
          Text.quote(named.get()),
          names.get(0),
          found.isEmpty() ? "leave out --struct" : "it is in " + listed);
    }
    return chosen.orElse(this);
  }

  /** Those at every depth. */
  private List<ArrayFile> structs() {
    List<ArrayFile> structs = new ArrayList<>();
    for (Map.Entry<String, Variable> each : variables.entrySet()) {
      String path = (struct.isEmpty() ? "" : struct + ".") + each.getKey();
      try {
        structs.add(new ArrayFile(file, matlab, path, each.getValue().fields().load()));
      } catch (IOException e) {
        throw damaged(file, e);
      }
      structs.addAll(structs.get(structs.size() - 1).structs());
    }
    return structs;
  }

  /** MATLAB drops axes of length 1 from the end of a shape, and numbers grids by columns. */
  boolean isMatlab() {
    return matlab;
  }

  List<String> names() {
    return List.copyOf(variables.keySet());
  }

  /** The array, or nothing if there is none or it is of a kind that is not read, such as a cell. */
  Optional<StoredArray> ifReadable(String name) {
    return ifReadable(name, reason -> {});
  }

  private Optional<StoredArray> ifReadable(String name, Consumer<String> refused) {
    Variable variable = variables.get(name);
    try {
      return variable == null ? Optional.empty() : Optional.of(variable.array().load());
    } catch (InputException unsupported) {
      refused.accept(String.valueOf(unsupported.getMessage()));
      return Optional.empty();
    } catch (IOException e) {
      throw damaged(file, e);
    }
  }

  Optional<StoredArray> ifNumbers(String name) {
    return ifReadable(name).filter(array -> array.kind() != Kind.TEXT);
  }

  public ComplexMatrix matrix(String name) {
    return matrix(name, finite(name));
  }

  private ComplexMatrix matrix(String name, StoredArray stored) {
    StoredArray array = matlab ? stored.padded(2) : stored;
    if (array.shape().length != 2) {
      throw problem(
          name,
          "is %s, but must be a matrix; give it 2 axes, even those of length 1",
          stored.describeShape());
    }
    return array.slabs(array.shape()[0], array.shape()[1]).get(0);
  }

  /** Patterns: S x M for all positions, or S x M x U with a set for each. */
  public BySlab patterns(String name) {
    StoredArray array = finite(name);
    return array.shape().length == 3
        ? new BySlab(array.slabs(array.shape()[0], array.shape()[1]))
        : BySlab.shared(matrix(name, array));
  }

  /** A list, row or column. */
  public List<Complex> vector(String name) {
    StoredArray array = finite(name);
    if (Arrays.stream(array.shape()).filter(length -> length > 1).count() > 1) {
      throw problem(name, "is " + array.describeShape() + ", but must be a list");
    }
    return IntStream.range(0, array.count()).mapToObj(i -> array.at(i)).toList();
  }

  /** A list of real numbers. */
  double[] numbers(String name) {
    List<Complex> values = vector(name);
    if (values.stream().anyMatch(value -> value.im() != 0)) {
      throw problem(name, "is complex, but must be real");
    }
    return values.stream().mapToDouble(Complex::re).toArray();
  }

  /** A list of whole numbers, however they are stored. */
  public int[] integers(String name) {
    double[] values = numbers(name);
    if (Arrays.stream(values).anyMatch(value -> value != (int) value)) {
      throw problem(name, "must hold whole numbers");
    }
    return Arrays.stream(values).mapToInt(value -> (int) value).toArray();
  }

  /** The file's {@code positions}, counted from 0, or else these. */
  public int[] positions(int... otherwise) {
    return has("positions")
        ? Arrays.stream(integers("positions")).map(u -> u - 1).toArray()
        : otherwise;
  }

  public double number(String name) {
    double[] values = numbers(name);
    if (values.length != 1) {
      throw problem(name, "must be a single number");
    }
    return values[0];
  }

  /**
   * Whether there is such an array, and it is not the NaN that stands for none at one frequency.
   */
  public boolean hasValues(String name) {
    return has(name) && !isEmpty(name) && !Double.isNaN(load(name).re().applyAsDouble(0));
  }

  public boolean isEmpty(String name) {
    return load(name).count() == 0;
  }

  /** Error bars of a known shape. These alone may be infinite or NaN. */
  public double[][] errorBars(String name, int rows, int columns) {
    StoredArray array = load(name);
    if (array.kind() == Kind.TEXT || array.count() != rows * columns) {
      throw problem(name, "must be %d x %d numbers; save the result again", rows, columns);
    }
    double[][] bars = new double[rows][columns];
    for (int i = 0; i < array.count(); i++) {
      bars[i % rows][i / rows] = array.re().applyAsDouble(i);
    }
    return bars;
  }

  public boolean flag(String name) {
    return number(name) != 0;
  }

  public String text(String name) {
    StoredArray array = load(name);
    if (array.kind() != Kind.TEXT) {
      throw problem(name, "must be text");
    }
    return array.asText();
  }

  /**
   * Reads what {@link NamedArrays#putFindings} wrote, or the bare warnings of an earlier release.
   *
   * @param spoiled whether the file says that it must not be used, which one finding then says too
   */
  public List<Finding> findings(boolean spoiled) {
    ObjectNode json = Json.object();
    if (holdsText("warnings")) {
      json.set("warnings", Json.tree(text("warnings").lines().toList()));
    }
    // In a user's workspace, the name may be that of something else.
    if (has("format_version") ? has("findings") : holdsText("findings")) {
      json.set("findings", json("findings"));
    }
    List<Finding> findings = new ArrayList<>(Finding.readFrom(json, spoiled));
    if (spoiled && Finding.trustworthy(findings)) {
      findings.add(
          Finding.error(Finding.GENERAL_CODE, "the file is marked as spoiled, or not trustworthy"));
    }
    return findings;
  }

  /** Text that holds JSON. */
  public JsonNode json(String name) {
    try {
      return Json.parse(isEmpty(name) ? "" : text(name));
    } catch (IOException e) {
      throw problem(name, "is not JSON; write the file again with mislab, or remove it");
    }
  }

  /** Empty if the file has no axis of frequencies. */
  public double[] frequenciesHz() {
    return has(FREQUENCIES) ? numbers(FREQUENCIES) : new double[0];
  }

  /** This file as seen at each frequency, where the named arrays lack their last axis. */
  public List<ArrayFile> byFrequency(Collection<String> names) {
    int count = frequenciesHz().length;
    Map<String, StoredArray> stacks =
        names.stream().filter(this::has).collect(Collectors.toMap(name -> name, this::load));
    List<ArrayFile> each = new ArrayList<>();
    for (int f : IntStream.range(0, count).toArray()) {
      Map<String, Variable> parts = new LinkedHashMap<>(variables);
      stacks.forEach((name, stack) -> parts.put(name, Variable.of(() -> stack.part(f, count))));
      each.add(new ArrayFile(file, matlab, struct, parts));
    }
    return each;
  }

  /** The table that the patterns of so many elements are made of, if the file has one. */
  public Optional<StateTable> stateTable(int elements) {
    if (!has(STATE_TABLE)) {
      return Optional.empty();
    }
    StoredArray stored = finite(STATE_TABLE);
    boolean isList = stored.shape().length == 1;
    StateTable table =
        new StateTable(
            isList ? stored.slabs(1, stored.count()).get(0) : matrix(STATE_TABLE, stored));
    if (table.responses().rows() != 1 && table.responses().rows() != elements) {
      throw problem(
          STATE_TABLE, "must have one row, or one for each element, and a column for each state");
    }
    return Optional.of(table);
  }

  /** Reads {@link NamedArrays#putStates}, if the file has them. */
  public Optional<Band.States> states(int elements) {
    if (!has(STATE_TABLES)) {
      return Optional.empty();
    }
    StateTable told = stateTable(elements).orElseThrow(() -> missing(STATE_TABLE));
    List<StateTable> tables =
        patterns(STATE_TABLES).matrices().stream().map(StateTable::new).toList();
    if (tables.size() != frequenciesHz().length
        || tables.get(0).states() != told.states()
        || tables.get(0).responses().rows() != told.responses().rows()) {
      throw problem(STATE_TABLES, "must be as state_table, with one more axis for frequencies_hz");
    }
    return Optional.of(new Band.States(told, tables));
  }

  /** A number above 0, if the file has one of this name. */
  public OptionalDouble positive(String name) {
    if (has(name) && number(name) <= 0) {
      throw problem(name, "must be above 0; correct or remove it");
    }
    return has(name) ? OptionalDouble.of(number(name)) : OptionalDouble.empty();
  }

  /** The unit of patterns that a text names, if the file has that text. */
  Optional<PatternUnit> unit(String name) {
    Optional<PatternUnit> unit = has(name) ? PatternUnit.named(text(name)) : Optional.empty();
    if (has(name) && unit.isEmpty()) {
      throw problem(name, "must be gains, states, degrees or radians");
    }
    return unit;
  }

  /** Every array, for another file. Those that cannot be carried over are told to the listener. */
  public NamedArrays all(Consumer<String> leftOut) {
    NamedArrays arrays = new NamedArrays();
    for (String name : names()) {
      Consumer<String> refused =
          reason -> leftOut.accept(Text.printable(name) + " is left out: it " + reason);
      Optional<StoredArray> array = ifReadable(name, refused);
      if (array.filter(StoredArray::isRounded).isPresent()) {
        refused.accept("holds whole numbers past 2^53, which would be rounded");
      } else {
        boolean shortened = Set.of("Y", "Y_check").contains(name) && matlab;
        array.ifPresent(whole -> arrays.put(name, shortened ? whole.padded(TENSOR_AXES) : whole));
      }
    }
    return arrays;
  }

  /** Whether it is a MATLAB string, which holds text that cannot be read. */
  boolean isString(String name) {
    List<String> reasons = new ArrayList<>();
    ifReadable(name, reasons::add);
    return reasons.contains(MatlabFile.refusalOf("string"));
  }

  /** Whether there is text of this name, and not nothing, or something else of the user's. */
  boolean holdsText(String name) {
    return ifReadable(name).filter(array -> array.kind() == Kind.TEXT).isPresent();
  }

  boolean isText(String name) {
    return load(name).kind() == Kind.TEXT;
  }

  /** A refusal whose text follows the name of an array. */
  InputException problem(String name, String template, Object... values) {
    return InputException.of("%s: %s %s", file, name, Text.format(template, values));
  }

  /** Numbers that may be NaN or infinite. */
  StoredArray anyNumbers(String name) {
    StoredArray array = load(name);
    int count = array.count();
    if (array.kind() == Kind.TEXT || count == 0) {
      throw problem(name, (count == 0 ? "is empty" : "is text") + ", but must hold numbers");
    }
    return array;
  }

  StoredArray finite(String name) {
    return finite(name, anyNumbers(name));
  }

  StoredArray finite(String name, StoredArray array) {
    int count = array.count();
    for (int i = 0; i < count; i++) {
      Complex value = array.at(i);
      if (!Double.isFinite(value.re()) || !Double.isFinite(value.im())) {
        throw problem(
            name,
            "holds NaN or infinity, first at %s counted from 1; leave out or measure again"
                + " what is missing",
            subscripts(array.shape(), i));
      }
    }
    return array;
  }

  private StoredArray load(String name) {
    return ifReadable(
            name,
            reason -> {
              throw problem(name, "%s", reason);
            })
        .orElseThrow(() -> missing(name));
  }

  private InputException missing(String name) {
    return InputException.of(
        "%s has no array named %s (it holds %s); save it under that name, in that letter case",
        struct.isEmpty() ? file : "the struct " + Text.quote(struct) + " in " + file,
        name,
        variables.isEmpty() ? "none" : quoted(names().stream(), ", "));
  }

  private static String quoted(Stream<String> names, String separator) {
    return names.limit(NAMES_SHOWN).map(Text::quote).collect(Collectors.joining(separator));
  }

  private static InputException damaged(Path file, IOException cause) {
    String reason = Text.printable(Objects.requireNonNullElse(cause.getMessage(), "it ends early"));
    return new InputException(
        file + " is damaged or cut short (" + reason + "); copy or save it again", cause);
  }

  private static String subscripts(int[] shape, int index) {
    StringJoiner subscripts = new StringJoiner(", ", "(", ")").setEmptyValue("(1)");
    int rest = index;
    for (int length : shape) {
      subscripts.add(Integer.toString(rest % length + 1));
      rest /= length;
    }
    return subscripts.toString();
  }

  private static boolean endsWith(Path file, String extension) {
    return Text.lower(file.toString()).endsWith(extension);
  }

  /** Tells the formats apart by their first bytes, since files' names are often wrong. */
  private static ArrayFile open(Path file) throws IOException {
    String start;
    try (InputStream in = Files.newInputStream(file)) {
      start = new String(in.readNBytes(MatlabReader.HEADER_BYTES), ISO_8859_1);
    }
    if (start.startsWith("PK")) {
      return new ArrayFile(file, false, "", NpzFile.open(file));
    }
    // The header ends with the version, 0x0100, and "MI", both in the writer's byte order.
    if (start.endsWith("\0\1IM") || start.endsWith("\1\0MI")) {
      ByteOrder order = start.endsWith("IM") ? ByteOrder.LITTLE_ENDIAN : ByteOrder.BIG_ENDIAN;
      return new ArrayFile(file, true, "", MatlabReader.open(file, order));
    }
    if (start.endsWith("\0\2IM")) {
      return new ArrayFile(file, true, "", MatlabHdfFile.open(file));
    }
    throw new InputException(file + " " + whatElse(start));
  }

  private static String whatElse(String start) {
    if (start.startsWith("\u0089HDF")) {
      return "is HDF5 but not from MATLAB, so its axes could be in either order; "
          + SAVE_NPZ
          + ", or "
          + SAVE_V7;
    }
    if (start.startsWith("# Created by Octave") || start.startsWith("Octave-1-")) {
      return "is in one of Octave's own formats; " + SAVE_V7;
    }
    if (start.startsWith(NpyCodec.MAGIC)) {
      return "holds one array without a name; " + SAVE_NPZ;
    }
    if (start.startsWith("MATLAB") || start.isEmpty()) {
      return "is damaged or cut short; copy or save it again";
    }
    return "is not a .npz file, or a .mat file of v5 to v7.3; " + SAVE_NPZ + ", or " + SAVE_V7;
  }

  /** The size of a layer, as two numbers or as text. */
  public GridSize layer(String name) {
    if (isText(name)) {
      return name.equals("ms2") ? GridSize.parseOrNone(text(name)) : GridSize.parse(text(name));
    }
    int[] size = integers(name);
    if (size.length != 2) {
      throw problem(name, "must be the layer's rows and columns, as in [8, 8]");
    }
    return new GridSize(size[0], size[1]);
  }
}
