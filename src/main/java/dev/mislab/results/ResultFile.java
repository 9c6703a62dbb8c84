package dev.mislab.results;

import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.base.Resources;
import dev.mislab.base.Text;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.estimate.PredictionError;
import dev.mislab.estimate.model.FittedArray;
import dev.mislab.estimate.physical.StoredModel;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.Geometry;
import dev.mislab.model.GridSize;
import dev.mislab.model.StateTable;
import dev.mislab.model.arrays.ArrayFile;
import dev.mislab.model.arrays.NamedArrays;
import dev.mislab.model.arrays.Notes;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.Collectors;
import org.apache.commons.math3.linear.MatrixUtils;

/** A result as arrays. It reads those of this release and of every earlier one. */
final class ResultFile {
  static final int VERSION = 1;

  private static final String STATE_TABLE = "state_table";
  private static final String PHASES = "snapshot_phase_rad";
  private static final String REMEDY = "; save the result again with mislab estimate --out FILE";

  private final Path file;
  private final ArrayFile arrays;
  private final Optional<RunFolder> run;

  ResultFile(Path file, Optional<RunFolder> run) {
    this.file = file;
    this.run = run;
    arrays = ArrayFile.read(file);
  }

  static NamedArrays arrays(SavedResult result) {
    StoredModel model = result.model();
    NamedArrays arrays =
        new NamedArrays()
            .put("G", model.g())
            .put("H", model.h())
            .put("D", model.d())
            .put("cascade", result.cascade())
            .put("theta", result.theta())
            .put("cascade_std", result.cascadeStd())
            .put("theta_std", result.thetaStd())
            .put("drift", model.drift())
            .put("leakage", model.leakage())
            .put("method", result.method())
            .put("terms", String.join(" ", result.terms()))
            .put("software_version", Resources.version());
    result.table().ifPresent(table -> arrays.put(STATE_TABLE, table.responses()));
    for (FittedArray array : result.arrays()) {
      arrays.put(array.name(), array.values());
      if (array.std().length > 0) {
        arrays.put(array.name() + "_std", array.std());
      }
    }
    if (result.phasesRad().length > 0) {
      arrays.put(PHASES, MatrixUtils.createRealMatrix(result.phasesRad()).transpose().getData());
    }
    result.notes().addTo(arrays);
    return withOrigin(arrays, result, result.positions(), result.findings());
  }

  /** Adds what any file made from a result must say of it. */
  static NamedArrays withOrigin(
      NamedArrays arrays, SavedResult result, int[] positions, List<Finding> findings) {
    result.layers().ifPresent(arrays::putLayers);
    result.carrierHz().ifPresent(hz -> arrays.put("carrier_hz", hz));
    result
        .predictionError()
        .filter(error -> Double.isFinite(error.db()))
        .ifPresent(
            error ->
                arrays
                    .put("prediction_error_db", error.db())
                    .put("prediction_error_is_upper_limit", error.isUpperLimit()));
    return arrays
        .put("positions", Arrays.stream(positions).map(u -> u + 1).toArray())
        .put("verdict", result.verdict().key())
        .put("trustworthy", Finding.trustworthy(findings))
        .putFindings(findings)
        .put("simulated", result.simulated())
        .put("format_version", VERSION);
  }

  /** {@code name} is the path that the user gave. */
  SavedResult read(Path name) {
    if (!arrays.has("G") || !arrays.has("drift")) {
      throw new InputException(
          file + " is not a result; give a run folder, or a file from mislab estimate --out FILE");
    }
    if (arrays.has("format_version") && arrays.number("format_version") > VERSION) {
      throw new InputException(file + " was written by a newer mislab; update mislab");
    }
    int[] positions = Arrays.stream(arrays.integers("positions")).map(u -> u - 1).toArray();
    Optional<Geometry> layers = run.map(folder -> folder.plan().geometry()).or(this::layers);
    List<FittedArray> further = furtherArrays();
    StoredModel model = model(positions.length, layers, further);
    List<Complex> theta = arrays.isEmpty("theta") ? List.of() : arrays.vector("theta");

    return new SavedResult(
        name,
        run,
        layers,
        positions,
        model,
        arrays.errorBars("cascade_std", model.leakage().rows(), model.g().columns()),
        theta,
        arrays.errorBars("theta_std", 1, theta.size())[0],
        further,
        run.map(folder -> folder.plan().patterns().table()).or(() -> table(model.g().columns())),
        // No use of a result needs the phases of its own snapshots.
        new double[0][],
        text("method"),
        terms(model),
        predictionError(),
        arrays.findings(!arrays.flag("trustworthy")),
        arrays.flag("simulated"),
        run.map(folder -> OptionalDouble.of(folder.settings().radio().carrierHz()))
            .orElseGet(() -> arrays.positive("carrier_hz")),
        run.map(folder -> Notes.in(folder.latestSettings())).orElseGet(() -> Notes.in(arrays)));
  }

  private StoredModel model(int slabs, Optional<Geometry> layers, List<FittedArray> further) {
    ComplexMatrix g = arrays.matrix("G");
    int elements = g.columns();
    ComplexMatrix h = matrix("H", elements, arrays.matrix("H").columns());
    List<Complex> drift = arrays.vector("drift");
    // Only coupling depends on how the elements are arranged.
    GridSize ms1 =
        layers.map(Geometry::ms1).orElseGet(() -> size("ms1").orElse(new GridSize(1, elements)));
    if (drift.size() != slabs || ms1.count() != elements) {
      throw new InputException(file + ": drift, positions, G and ms1 disagree in size" + REMEDY);
    }
    StoredModel model =
        new StoredModel(
            ms1,
            g,
            h,
            matrix("D", slabs, elements),
            drift,
            matrix("leakage", g.rows() * h.columns(), slabs),
            further.stream().collect(Collectors.toMap(FittedArray::name, FittedArray::values)));
    List<String> terms = terms(model);
    if (terms.contains("coupling") != model.isCoupled()
        || (model.isCoupled() && !arrays.has("ms1"))
        || terms.contains(LearntState.VALUES) != arrays.has("state_harmonics")) {
      throw new InputException(file + ": its arrays are not those of its terms" + REMEDY);
    }
    return model;
  }

  private List<FittedArray> furtherArrays() {
    List<FittedArray> further = new ArrayList<>();
    for (String name : StoredModel.ARRAYS) {
      if (arrays.has(name)) {
        further.add(FittedArray.exact(name, arrays.matrix(name)));
      }
    }
    if (arrays.has(LearntState.VALUES)) {
      int count = arrays.matrix(LearntState.VALUES).columns();
      further.add(
          new FittedArray(
              LearntState.VALUES,
              matrix(LearntState.VALUES, 1, count),
              arrays.errorBars(LearntState.VALUES + "_std", 1, count)));
      further.add(FittedArray.exact(LearntState.TOLD, matrix(LearntState.TOLD, 1, count)));
    }
    return further;
  }

  /** The first release had only these two terms, and did not list them. */
  private List<String> terms(StoredModel model) {
    if (arrays.has("terms")) {
      return Arrays.stream(text("terms").split(" ", -1))
          .filter(term -> !term.isEmpty())
          .map(Text::printable)
          .toList();
    }
    List<String> terms = new ArrayList<>();
    if (!model.drift().stream().allMatch(gain -> LearntState.same(gain, Complex.ONE))) {
      terms.add("drift");
    }
    if (model.leakage().energy() > 0) {
      terms.add("leakage");
    }
    return terms;
  }

  private Optional<PredictionError> predictionError() {
    return arrays.has("prediction_error_db")
        ? Optional.of(
            new PredictionError(
                arrays.number("prediction_error_db"),
                arrays.flag("prediction_error_is_upper_limit")))
        : Optional.empty();
  }

  private Optional<StateTable> table(int elements) {
    if (!arrays.has(STATE_TABLE)) {
      return Optional.empty();
    }
    ComplexMatrix stored = arrays.matrix(STATE_TABLE);
    return Optional.of(
        new StateTable(matrix(STATE_TABLE, stored.rows() == 1 ? 1 : elements, stored.columns())));
  }

  private Optional<Geometry> layers() {
    return size("ms1").flatMap(ms1 -> size("ms2").map(ms2 -> new Geometry(ms1, ms2)));
  }

  private Optional<GridSize> size(String name) {
    if (!arrays.has(name)) {
      return Optional.empty();
    }
    int[] size = arrays.integers(name);
    if (size.length != 2) {
      throw new InputException(file + ": " + name + " must be rows and columns" + REMEDY);
    }
    return Optional.of(new GridSize(size[0], size[1]));
  }

  private ComplexMatrix matrix(String name, int rows, int columns) {
    ComplexMatrix matrix = arrays.matrix(name);
    if (matrix.rows() != rows || matrix.columns() != columns) {
      throw new InputException(
          Text.format(
              "%s: %s is %d x %d, but must be %d x %d%s",
              file, name, matrix.rows(), matrix.columns(), rows, columns, REMEDY));
    }
    return matrix;
  }

  /** MATLAB and Octave may save empty text as an empty array of numbers. */
  private String text(String name) {
    return !arrays.has(name) || arrays.isEmpty(name) ? "" : arrays.text(name);
  }
}
