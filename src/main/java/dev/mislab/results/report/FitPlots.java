package dev.mislab.results.report;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Json;
import dev.mislab.estimate.ElementResponse;
import dev.mislab.estimate.Estimate;
import dev.mislab.estimate.Outlier;
import dev.mislab.estimate.diagnosis.ApparentPosition;
import dev.mislab.estimate.model.Method;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.Products;
import dev.mislab.model.Measurement;
import dev.mislab.results.Analysis;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/** The data of the plots that show an estimate. */
final class FitPlots {
  private static final int MOST_CASCADE_ENTRIES = 1 << 15;

  /**
   * How one position differs from the fit.
   *
   * @param powers each snapshot's squared error in an entry
   * @param gain the least-squares gain from the fitted to the measured snapshots that were kept
   */
  private record Miss(double[] powers, Complex gain) {}

  private final Measurement measurement;
  private final Estimate estimate;
  private final Set<Outlier> outliers;
  private final Set<Integer> unidentified;
  private final List<Miss> misses;

  private FitPlots(Analysis analysis) {
    measurement = analysis.measurement();
    estimate = analysis.estimate();
    outliers = new HashSet<>(estimate.outliers());
    unidentified = new HashSet<>(estimate.unidentified());
    misses = IntStream.range(0, measurement.positions().length).mapToObj(this::miss).toList();
  }

  static ObjectNode of(Analysis analysis) {
    return new FitPlots(analysis).toJson();
  }

  private ObjectNode toJson() {
    ObjectNode json = Json.object().put("verdict", estimate.verdict().key());
    ArrayNode theta = json.putArray("theta");
    ElementResponse.of(estimate).forEach(element -> theta.add(element.toJson()));
    json.set("cascade", cascade());
    json.set("residual", residual());
    if (measurement.geometry().hasMs2()) {
      json.set("footprint", FootprintPlot.of(measurement, estimate));
    }
    json.set("states", StatesPlot.of(measurement, estimate));
    measurement
        .checks()
        .ifPresent(
            checks -> json.set("checks", CheckPlots.of(measurement.positions(), checks, estimate)));
    ApparentPosition.of(estimate).ifPresent(visits -> json.set("track", track(visits)));
    if (estimate.snapshotPhasesRad().length > 0) {
      json.set("snapshotPhases", snapshotPhases());
    }
    // A free D takes up each position's gain, so that none is left to show.
    if (measurement.positions().length > 1
        && (estimate.hasDrift() || estimate.method() != Method.TALS)) {
      json.set("drift", drift());
    }
    json.put("converged", estimate.converged());
    json.set("errors", Series.rounded(Arrays.stream(estimate.errorHistory()).map(Decibels::of), 4));
    json.set("noiseFloor", Json.number(estimate.residualDb() - estimate.residualOverNoiseDb()));
    return json;
  }

  private ObjectNode cascade() {
    ComplexMatrix cascade = estimate.cascade();
    double[] energies = cascade.columnEnergies();
    double[][] std = estimate.cascadeStd();
    ObjectNode json = Json.object().put("rx", measurement.y().rx()).put("pairs", cascade.rows());
    json.put("rows", measurement.geometry().ms1().rows());
    json.put("columns", measurement.geometry().ms1().columns());
    json.set("power", byElement(m -> Decibels.of(energies[m] / cascade.rows())));
    json.set(
        "error",
        byElement(
            m ->
                Decibels.of(
                    Arrays.stream(std).mapToDouble(row -> row[m] * row[m]).sum() / energies[m])));
    ArrayNode links = json.putArray("links");
    IntStream.range(0, Math.min(cascade.rows(), MOST_CASCADE_ENTRIES / cascade.columns()))
        .forEach(
            p -> {
              ObjectNode link = links.addObject();
              link.set("power", byElement(m -> Decibels.of(cascade.get(p, m).power())));
              link.set("phase", byElement(m -> Math.toDegrees(cascade.get(p, m).phaseRad())));
            });
    return json;
  }

  private ArrayNode byElement(IntToDoubleFunction value) {
    return Series.rounded(
        IntStream.range(0, measurement.geometry().ms1().count())
            .mapToDouble(m -> unidentified.contains(m) ? Double.NaN : value.applyAsDouble(m)),
        2);
  }

  private ObjectNode residual() {
    int[] positions = measurement.positions();
    SlotMap map = new SlotMap(positions, measurement.y().slots(), Math::max);
    for (int slab = 0; slab < positions.length; slab++) {
      for (int slot = 0; slot < measurement.y().slots(); slot++) {
        map.put(
            positions[slab],
            slot,
            Decibels.of(misses.get(slab).powers()[slot] / estimate.noiseVariance()));
      }
    }
    return map.toJson();
  }

  private ObjectNode snapshotPhases() {
    int[] positions = measurement.positions();
    SlotMap map =
        new SlotMap(
            positions, measurement.y().slots(), (a, b) -> Math.abs(a) > Math.abs(b) ? a : b);
    double[][] phasesRad = estimate.snapshotPhasesRad();
    for (int slab = 0; slab < positions.length; slab++) {
      for (int slot = 0; slot < phasesRad[slab].length; slot++) {
        map.put(
            positions[slab], slot, Math.IEEEremainder(Math.toDegrees(phasesRad[slab][slot]), 360));
      }
    }
    return map.toJson();
  }

  private static ArrayNode track(List<ApparentPosition> visits) {
    ArrayNode json = Json.array();
    for (ApparentPosition visit : visits) {
      ObjectNode entry = json.addObject().put("position", visit.position() + 1);
      entry.putArray("sent").add(visit.sent().row() + 1).add(visit.sent().column() + 1);
      visit
          .seen()
          .ifPresent(seen -> entry.putArray("seen").add(seen.row() + 1).add(seen.column() + 1));
    }
    return json;
  }

  private ObjectNode drift() {
    List<Complex> modelled = estimate.drift();
    List<Complex> gains = new ArrayList<>();
    ObjectNode json = Json.object().put("modelled", estimate.hasDrift());
    ArrayNode visited = json.putArray("positions");
    for (int slab : measurement.visitOrder()) {
      int[] slots = keptSlots(slab);
      visited.add(measurement.positions()[slab] + 1);
      if (slots.length == 0) {
        gains.add(new Complex(Double.NaN, Double.NaN));
      } else {
        gains.add(estimate.hasDrift() ? modelled.get(slab) : misses.get(slab).gain());
      }
    }
    json.set("gain", Series.rounded(gains.stream().mapToDouble(g -> Decibels.of(g.power())), 4));
    json.set("phase", Series.rounded(Arrays.stream(unwrappedDeg(gains)), 3));
    return json;
  }

  private int[] keptSlots(int slab) {
    return IntStream.range(0, measurement.y().slots())
        .filter(slot -> !outliers.contains(new Outlier(slot, measurement.positions()[slab])))
        .toArray();
  }

  private Miss miss(int slab) {
    int[] slots = keptSlots(slab);
    ComplexMatrix y = measurement.y().slab(slab);
    ComplexMatrix fitted = estimate.predict(slab);
    Complex product = Complex.ZERO;
    double energy = 0;
    for (int p = 0; p < y.rows(); p++) {
      for (int slot : slots) {
        product = product.plus(y.get(p, slot).times(fitted.get(p, slot).conjugate()));
        energy += fitted.get(p, slot).power();
      }
    }
    double[] energies = Products.plus(y, -1, fitted).columnEnergies();
    return new Miss(
        Arrays.stream(energies).map(sum -> sum / y.rows()).toArray(), product.times(1 / energy));
  }

  private static double[] unwrappedDeg(List<Complex> gains) {
    double[] phases = new double[gains.size()];
    double last = 0;
    for (int i = 0; i < phases.length; i++) {
      phases[i] = last + Math.IEEEremainder(Math.toDegrees(gains.get(i).phaseRad()) - last, 360);
      last = Double.isNaN(phases[i]) ? last : phases[i];
    }
    return phases;
  }
}
