package dev.mislab.results.report;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Json;
import dev.mislab.estimate.Estimate;
import dev.mislab.estimate.diagnosis.ApparentPosition;
import dev.mislab.estimate.model.FittedArray;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.terms.Footprint;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.Products;
import dev.mislab.model.Geometry;
import dev.mislab.model.GridSize;
import dev.mislab.model.Measurement;
import dev.mislab.model.StateTable;
import dev.mislab.results.Analysis;
import dev.mislab.results.LearntState;
import dev.mislab.results.Residuals;
import dev.mislab.results.SavedResult;
import dev.mislab.results.Uncertain;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.DoubleBinaryOperator;
import java.util.function.IntToDoubleFunction;
import java.util.function.ToDoubleBiFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The data of the plots that show an estimate. */
final class FitPlots {
  private static final int MOST_CASCADE_ENTRIES = 1 << 15;
  private static final int MOST_STATES = 256;

  /** D is shown this many elements beyond the edge of MS2. */
  private static final int MARGIN = 2;

  /**
   * How one position differs from the fit.
   *
   * @param powers each snapshot's squared error in an entry
   * @param gain the least-squares gain from the fitted to the measured snapshots that were kept
   */
  private record Miss(double[] powers, Complex gain) {}

  private final Measurement measurement;
  private final Estimate estimate;
  private final Residuals residuals;

  private final List<Miss> misses;

  private FitPlots(Analysis analysis) {
    measurement = analysis.measurement();
    estimate = analysis.estimate();
    residuals = new Residuals(measurement, estimate);

    misses = IntStream.range(0, measurement.positions().length).mapToObj(this::miss).toList();
  }

  /** Those of a result, and with its analysis also those that need the measurement. */
  static ObjectNode of(SavedResult result, Optional<Analysis> analysis) {
    SavedResult.Fit fit = result.fit();
    ObjectNode json =
        Json.object().put("verdict", result.verdict().key()).put("method", fit.method());
    json.putPOJO("theta", Uncertain.of(fit.theta(), fit.thetaStd()));
    json.set("cascade", cascade(result));
    Optional<ComplexMatrix> used =
        analysis
            .map(a -> a.measurement().patterns().at(0))
            .or(() -> result.table().map(StateTable::responses));
    ObjectNode states = json.putObject("states").putPOJO("learnt", LearntState.in(fit.arrays()));
    states.putPOJO(
        "used", used.stream().flatMap(FitPlots::entries).distinct().limit(MOST_STATES).toList());
    return analysis.map(known -> new FitPlots(known).addTo(json)).orElse(json);
  }

  private ObjectNode addTo(ObjectNode json) {
    json.put("converged", estimate.converged());
    json.set("residual", bySlot(Math::max, this::residualDb));
    if (measurement.geometry().hasMs2()) {
      json.set("footprint", footprint());
    }
    int[] positions = measurement.positions();
    measurement
        .checks()
        .ifPresent(all -> json.set("checks", CheckPlots.of(positions, all, estimate)));
    ApparentPosition.of(estimate).ifPresent(visits -> json.putPOJO("track", visits));
    double[][] phasesRad = estimate.snapshotPhasesRad();
    if (phasesRad.length > 0) {
      json.set(
          "snapshotPhases",
          bySlot(
              (a, b) -> Math.abs(a) > Math.abs(b) ? a : b,
              (slab, slot) -> Math.IEEEremainder(Math.toDegrees(phasesRad[slab][slot]), 360)));
    }
    // A free D takes up each position's gain, so that none is left to show.
    if (positions.length > 1 && (estimate.hasDrift() || estimate.method() != Method.TALS)) {
      json.set("drift", drift());
    }
    json.putPOJO("errors", Arrays.stream(estimate.errorHistory()).map(Decibels::of).toArray());
    return json.put("noiseFloor", estimate.residualDb() - estimate.residualOverNoiseDb());
  }

  private static ObjectNode cascade(SavedResult result) {
    ComplexMatrix cascade = result.cascade();
    double[] energies = cascade.columnEnergies();
    double[][] std = result.fit().cascadeStd();
    IntToDoubleFunction variance = m -> Arrays.stream(std).mapToDouble(r -> r[m] * r[m]).sum();
    ObjectNode json =
        Json.object().put("rx", result.model().g().rows()).put("pairs", cascade.rows());
    json.putPOJO("ms1", result.model().ms1());
    json.putPOJO("power", byElement(std, m -> Decibels.of(energies[m] / cascade.rows())));
    json.putPOJO(
        "error", byElement(std, m -> Decibels.of(variance.applyAsDouble(m) / energies[m])));
    ArrayNode links = json.putArray("links");
    int shown = Math.min(cascade.rows(), MOST_CASCADE_ENTRIES / cascade.columns());
    for (int p : IntStream.range(0, shown).toArray()) {
      ObjectNode link = links.addObject();
      link.putPOJO("power", byElement(std, m -> Decibels.of(cascade.get(p, m).power())));
      link.putPOJO("phase", byElement(std, m -> Math.toDegrees(cascade.get(p, m).phaseRad())));
    }
    return json;
  }

  /** NaN where an element is not identified. */
  private static double[] byElement(double[][] std, IntToDoubleFunction value) {
    return IntStream.range(0, std[0].length)
        .mapToDouble(m -> Double.isInfinite(std[0][m]) ? Double.NaN : value.applyAsDouble(m))
        .toArray();
  }

  private static Stream<Complex> entries(ComplexMatrix c) {
    return IntStream.range(0, c.rows() * c.columns())
        .mapToObj(i -> c.get(i / c.columns(), i % c.columns()));
  }

  /** D by its offset from MS2: the fitted footprint, or else the mean over the positions. */
  private ObjectNode footprint() {
    GridSize ms2 = measurement.geometry().ms2();
    Optional<FittedArray> fitted =
        estimate.arrays().stream().filter(array -> array.name().equals(Footprint.KEY)).findFirst();
    ComplexMatrix window = fitted.map(FittedArray::values).orElseGet(() -> meanOfD(ms2));
    String unfitted = estimate.method() == Method.STRUCTURED ? "ideal" : "averaged";
    ObjectNode json = Json.object().put("source", fitted.isPresent() ? "fitted" : unfitted);
    json.put("margin", (window.rows() - ms2.rows()) / 2).putPOJO("ms2", ms2);
    json.putPOJO("std", fitted.map(FittedArray::std).orElse(null));
    return json.putPOJO("cells", entries(window).toList());
  }

  private ComplexMatrix meanOfD(GridSize ms2) {
    Geometry geometry = measurement.geometry();
    GridSize ms1 = geometry.ms1();
    ComplexMatrix d = estimate.d();
    int[] slabs = residuals.usableSlabs();
    ComplexMatrix.Entries mean =
        (i, j) -> {
          List<Complex> seen = new ArrayList<>();
          for (int slab : slabs) {
            int row = geometry.row(measurement.positions()[slab]) + i - MARGIN;
            int column = geometry.column(measurement.positions()[slab]) + j - MARGIN;
            int element = row * ms1.columns() + column;
            boolean inside = row >= 0 && row < ms1.rows() && column >= 0 && column < ms1.columns();
            if (inside && !estimate.unidentified().contains(element)) {
              seen.add(d.get(slab, element));
            }
          }
          return seen.stream().reduce(Complex.ZERO, Complex::plus).times(1.0 / seen.size());
        };
    return ComplexMatrix.of(ms2.rows() + 2 * MARGIN, ms2.columns() + 2 * MARGIN, mean);
  }

  private double residualDb(int slab, int slot) {
    return Decibels.of(misses.get(slab).powers()[slot] / estimate.noiseVariance());
  }

  private ObjectNode bySlot(
      DoubleBinaryOperator worse, ToDoubleBiFunction<Integer, Integer> ofSlabAndSlot) {
    int[] positions = measurement.positions();
    SlotMap map = new SlotMap(positions, measurement.y().slots(), worse);
    for (int slab = 0; slab < positions.length; slab++) {
      for (int slot = 0; slot < measurement.y().slots(); slot++) {
        map.put(positions[slab], slot, ofSlabAndSlot.applyAsDouble(slab, slot));
      }
    }
    return map.toJson();
  }

  /** The gain of each visit, in order of time; null if all its snapshots were left out. */
  private ObjectNode drift() {
    ObjectNode json = Json.object().put("modelled", estimate.hasDrift());
    ArrayNode positions = json.putArray("positions");
    ArrayNode gains = json.putArray("gains");
    for (int slab : measurement.visitOrder()) {
      Complex gain = estimate.hasDrift() ? estimate.drift().get(slab) : misses.get(slab).gain();
      positions.add(measurement.positions()[slab] + 1);
      gains.addPOJO(residuals.keptSlots(slab).length == 0 ? null : gain);
    }
    return json;
  }

  private Miss miss(int slab) {
    int[] slots = residuals.keptSlots(slab);
    ComplexMatrix y = measurement.y().slab(slab);
    ComplexMatrix fitted = estimate.predict(slab);
    ComplexMatrix kept = fitted.transpose().selectRows(slots);
    Complex product = Products.inner(kept, y.transpose().selectRows(slots));
    double[] energies = Products.plus(y, -1, fitted).columnEnergies();
    return new Miss(
        Arrays.stream(energies).map(sum -> sum / y.rows()).toArray(),
        product.times(1 / kept.energy()));
  }
}
