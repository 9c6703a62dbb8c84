package dev.mislab.results;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.base.Json;
import dev.mislab.base.Resources;
import dev.mislab.base.Text;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.estimate.PredictionError;
import dev.mislab.estimate.model.FittedArray;
import dev.mislab.estimate.terms.MovingPorts;
import dev.mislab.estimate.terms.StoredModel;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.Band;
import dev.mislab.model.Geometry;
import dev.mislab.model.GridSize;
import dev.mislab.model.StateTable;
import dev.mislab.model.SurfaceKind;
import dev.mislab.model.arrays.ArrayFile;
import dev.mislab.model.arrays.NamedArrays;
import dev.mislab.model.arrays.Notes;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.math3.linear.MatrixUtils;

/** A result as arrays. It reads those of this release and of every earlier one. */
record ResultFile(Path file, ArrayFile arrays, Optional<RunFolder> run) {
  private static final int VERSION = 3;

  /** The verdict, prediction error and findings of each frequency, as JSON. */
  private static final String BY_FREQUENCY = "by_frequency";

  /** Those that are read of the arrays that gain an axis in a band. */
  private static final List<String> VALUES =
      Stream.concat(
              StoredModel.ARRAYS.stream(),
              Stream.of(
                  "G H D theta cascade_std theta_std drift leakage states states_std states_nominal"
                      .split(" ")))
          .toList();

  private static final String USABLE = "usable_positions";
  private static final String REMEDY = "; save the result again with mislab estimate --out FILE";

  static NamedArrays toArrays(SavedResult result) {
    NamedArrays arrays =
        byFrequency(result, result.each().stream().map(ResultFile::values).toList());
    result.table().ifPresent(table -> arrays.put(ArrayFile.STATE_TABLE, table.responses()));
    if (!result.band().isEmpty()) {
      ArrayNode said = Json.array();
      result
          .band()
          .forEach(one -> said.add(one.summary().set("findings", Finding.toJson(one.findings()))));
      arrays.put(BY_FREQUENCY, Json.line(said)).compact();
    }
    result.notes().addTo(arrays);
    arrays
        .put(
            USABLE,
            Arrays.stream(result.usableSlabs()).map(u -> result.positions()[u] + 1).toArray())
        .put("noise_variance", result.noiseVariance())
        .put("method", result.fit().method())
        .put("terms", String.join(" ", result.fit().terms()))
        .put("software_version", Resources.version());
    result.model().kind().ifPresent(kind -> arrays.put(SurfaceKind.KEY, kind.toString()));
    withOrigin(arrays, result, result.positions(), result.findings());
    // An earlier release would predict from the nearest taps alone, so it must refuse the file.
    return result.each().stream().allMatch(one -> one.model().hasNearCouplingAtMost())
        ? arrays
        : arrays.put("format_version", VERSION);
  }

  /** The arrays that gain an axis in a band. */
  private static NamedArrays values(SavedResult result) {
    SavedResult.Fit fit = result.fit();
    NamedArrays arrays =
        new NamedArrays()
            .put("G", fit.model().g())
            .put("H", fit.model().h())
            .put("D", fit.model().d())
            .put("cascade", result.cascade())
            .put("theta", fit.theta())
            .put("cascade_std", fit.cascadeStd())
            .put("theta_std", fit.thetaStd())
            .put("drift", fit.model().drift())
            .put("leakage", fit.model().leakage());
    for (FittedArray array : fit.arrays()) {
      arrays.put(array.name(), array.values());
      if (array.std().length > 0) {
        arrays.put(array.name() + "_std", array.std());
      }
    }
    if (fit.phasesRad().length > 0) {
      arrays.put(
          "snapshot_phase_rad",
          MatrixUtils.createRealMatrix(fit.phasesRad()).transpose().getData());
    }
    return arrays;
  }

  /** The arrays made from each of {@link SavedResult#each}, as one file's. */
  static NamedArrays byFrequency(SavedResult result, List<NamedArrays> each) {
    if (result.band().isEmpty()) {
      return each.get(0);
    }
    for (int f = 0; f < each.size(); f++) {
      each.get(f)
          .put("trustworthy_by_frequency", Finding.trustworthy(result.band().get(f).findings()));
    }
    return new NamedArrays().putByFrequency(result.frequenciesHz(), each);
  }

  /** Adds what any file made from a result must say of it. */
  static NamedArrays withOrigin(
      NamedArrays arrays, SavedResult result, int[] positions, List<Finding> findings) {
    result.layers().ifPresent(arrays::putLayers);
    if (result.band().stream().anyMatch(one -> !one.table().equals(result.table()))) {
      arrays.putStates(
          new Band.States(
              result.table().orElseThrow(),
              result.band().stream().map(one -> one.table().orElseThrow()).toList()));
    }

    result.carrierHz().ifPresent(hz -> arrays.put("carrier_hz", hz));
    Optional<PredictionError> error = result.fit().predictionError();
    if (error.isPresent() && Double.isFinite(error.get().db())) {
      arrays.put("prediction_error_db", error.get().db());
      arrays.put("prediction_error_is_upper_limit", error.get().isUpperLimit());
    }
    return arrays
        .put("positions", Arrays.stream(positions).map(u -> u + 1).toArray())
        .put("verdict", result.verdict().key())
        .put("trustworthy", Finding.trustworthy(findings))
        .putFindings(findings)
        .put("simulated", result.simulated())
        .put("format_version", version(!result.band().isEmpty()));
  }

  /** Version 2 added the axis of frequencies. A result without one is still of version 1. */
  static int version(boolean band) {
    return band ? 2 : 1;
  }

  /** {@code name} is the path that the user gave. */
  static SavedResult read(Path name, Path file, Optional<RunFolder> run) {
    ArrayFile arrays = ArrayFile.read(file);
    if (!arrays.has("G") || !arrays.has("drift")) {
      throw new InputException(
          file + " is not a result; give a run folder, or a file from mislab estimate --out FILE");
    }
    if (arrays.has("format_version") && arrays.number("format_version") > VERSION) {
      throw new InputException(file + " was written by a newer mislab; update mislab");
    }
    List<ArrayFile> parts = arrays.byFrequency(VALUES);
    SavedResult centre =
        new ResultFile(file, parts.isEmpty() ? arrays : parts.get(parts.size() / 2), run)
            .read(name);

    JsonNode said = parts.isEmpty() ? Json.array() : arrays.json(BY_FREQUENCY);
    if (said.size() != parts.size()) {
      throw new InputException(
          file + ": by_frequency and frequencies_hz disagree in size" + REMEDY);
    }
    List<SavedResult.Fit> band = new ArrayList<>();
    for (JsonNode own : said) {
      JsonNode db = own.path("prediction_error_db");
      boolean limit = own.path("prediction_error_is_upper_limit").asBoolean();
      Optional<PredictionError> error =
          db.isNumber() ? Optional.of(new PredictionError(db.asDouble(), limit)) : Optional.empty();
      List<String> terms =
          own.path("terms").valueStream().map(JsonNode::asText).map(Text::printable).toList();
      ResultFile one = new ResultFile(file, parts.get(band.size()), run);
      band.add(
          one.fit(
              centre.positions().length,
              centre.layers(),
              terms,
              error,
              Finding.readFrom(own, false)));
    }
    return centre.over(arrays.frequenciesHz(), band, arrays.states(centre.model().g().columns()));
  }

  private SavedResult read(Path name) {
    int[] positions = Arrays.stream(arrays.integers("positions")).map(u -> u - 1).toArray();
    Optional<Geometry> layers =
        run.map(folder -> folder.plan().geometry())
            .or(
                () ->
                    Optional.of(arrays)
                        .filter(own -> own.has("ms1") && own.has("ms2"))
                        .map(own -> new Geometry(own.layer("ms1"), own.layer("ms2"))));
    SavedResult.Fit fit =
        fit(
            positions.length,
            layers,
            terms(),
            predictionError(),
            arrays.findings(!arrays.flag("trustworthy")));
    return new SavedResult(
        name,
        run,
        layers,
        positions,
        arrays
            .stateTable(fit.model().g().columns())
            .or(() -> run.map(folder -> folder.plan().patterns().table())),
        arrays.flag("simulated"),
        arrays.has("carrier_hz") || run.isEmpty()
            ? arrays.positive("carrier_hz")
            : run.get().settings().knownCarrierHz(),
        run.map(RunFolder::notes).orElseGet(() -> Notes.in(arrays)),
        usableSlabs(positions),
        arrays.has("noise_variance") ? arrays.number("noise_variance") : Double.NaN,
        fit,
        List.of());
  }

  private int[] usableSlabs(int[] positions) {
    int[] usable =
        !arrays.has(USABLE) || arrays.isEmpty(USABLE) ? new int[0] : arrays.integers(USABLE);
    return IntStream.range(0, positions.length)
        .filter(slab -> Arrays.stream(usable).anyMatch(u -> u == positions[slab] + 1))
        .toArray();
  }

  private SavedResult.Fit fit(
      int slabs,
      Optional<Geometry> layers,
      List<String> terms,
      Optional<PredictionError> error,
      List<Finding> findings) {
    List<FittedArray> further = furtherArrays();
    StoredModel model = model(slabs, layers, further, terms);
    List<Complex> theta = arrays.isEmpty("theta") ? List.of() : arrays.vector("theta");
    return new SavedResult.Fit(
        model,
        arrays.errorBars("cascade_std", model.leakage().rows(), model.g().columns()),
        theta,
        arrays.errorBars("theta_std", 1, theta.size())[0],
        further,
        // No use of a result needs the phases of its own snapshots.
        new double[0][],
        text("method"),
        terms,
        error,
        findings);
  }

  private StoredModel model(
      int slabs, Optional<Geometry> layers, List<FittedArray> further, List<String> terms) {
    ComplexMatrix g = arrays.matrix("G");
    int elements = g.columns();
    ComplexMatrix h = matrix("H", elements, arrays.matrix("H").columns());
    List<Complex> drift = arrays.vector("drift");
    // Only coupling depends on how the elements are arranged.
    GridSize ms1 =
        layers
            .map(Geometry::ms1)
            .orElseGet(() -> arrays.has("ms1") ? arrays.layer("ms1") : new GridSize(1, elements));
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

    if (terms.contains("coupling") != model.isCoupled()
        || terms.contains(MovingPorts.ABSENT.key()) != model.at(0).has(MovingPorts.ABSENT)
        || (model.isCoupled() && !arrays.has("ms1"))
        || terms.contains(LearntState.VALUES) != arrays.hasValues("state_harmonics")) {
      throw new InputException(file + ": its arrays are not those of its terms" + REMEDY);
    }
    return model;
  }

  private List<FittedArray> furtherArrays() {
    List<FittedArray> further = new ArrayList<>();
    for (String name : StoredModel.ARRAYS) {
      if (arrays.hasValues(name)) {
        further.add(FittedArray.exact(name, arrays.matrix(name)));
      }
    }
    if (arrays.hasValues(LearntState.VALUES)) {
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
  private List<String> terms() {
    if (arrays.has("terms")) {
      return Arrays.stream(text("terms").split(" ", -1))
          .filter(term -> !term.isEmpty())
          .map(Text::printable)
          .toList();
    }
    List<String> terms = new ArrayList<>();
    if (!arrays.vector("drift").stream().allMatch(gain -> StateTable.same(gain, Complex.ONE))) {
      terms.add("drift");
    }
    if (arrays.matrix("leakage").energy() > 0) {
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

  private ComplexMatrix matrix(String name, int rows, int columns) {
    ComplexMatrix matrix = arrays.matrix(name);
    if (matrix.rows() != rows || matrix.columns() != columns) {
      throw InputException.of(
          "%s: %s is %d x %d, but must be %d x %d%s",
          file, name, matrix.rows(), matrix.columns(), rows, columns, REMEDY);
    }
    return matrix;
  }

  /** MATLAB and Octave may save empty text as an empty array of numbers. */
  private String text(String name) {
    return !arrays.has(name) || arrays.isEmpty(name) ? "" : arrays.text(name);
  }
}
