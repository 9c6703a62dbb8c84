package dev.mislab.estimate.terms;

import dev.mislab.estimate.als.Als;
import dev.mislab.estimate.model.FTest;
import dev.mislab.estimate.model.Fit;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.model.ScalarFit;
import dev.mislab.estimate.model.Term;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.List;

/** A path around the surface, which is constant over the slots of each position. */
public final class Leakage implements Term {
  /** Slots are few when there are this many elements for each. */
  private static final int FEW_SLOTS = 4;

  Leakage() {}

  /** The mean over the slots of Y less the surface's path, slabs x P: the leakage, if any. */
  public static ComplexMatrix slotMeans(Observations data, Fit fit) {
    ComplexMatrix meanGains =
        data.measurement()
            .patterns()
            .withRows(fit.response(), (c, rows) -> Products.khatriRao(rows, Products.meanRow(c)));
    ComplexMatrix surface = Products.times(meanGains, fit.cascade().transpose());
    ComplexMatrix mean = Products.meanRow(data.snapshots());
    return ComplexMatrix.of(
        data.allSlabs(),
        data.pairs(),
        (u, p) -> mean.get(0, u * data.pairs() + p).minus(surface.get(u, p)));
  }

  @Override
  public String key() {
    return "leakage";
  }

  @Override
  public double count(Observations data) {
    return (double) data.slabs().length * data.pairs();
  }

  @Override
  public int slotsUsed() {
    return 1;
  }

  @Override
  public ComplexMatrix project(ComplexMatrix bySlot) {
    return Products.lessMeanRow(bySlot);
  }

  @Override
  public FTest scoreTest(Observations data, Fit fit) {
    double gain = slotMeans(data, fit).selectRows(data.slabs()).energy() * data.slots();
    return FTest.against(data, fit, fit.model().has(this) ? 0 : gain, count(data));
  }

  @Override
  public boolean hidesInCascade(Observations data) {
    return FEW_SLOTS * data.slots() <= data.elements();
  }

  /**
   * A leakage that only follows the drift has few unknowns, so it is significant long before a free
   * one. It is tested by taking it out of the data and fitting the model without leakage again.
   */
  @Override
  public boolean isShownInPart(Observations data, Fit without, Fit with) {
    ComplexMatrix steady = steadyPart(data, with);
    double atMost = steady.energy() * data.slots();
    if (!FTest.against(data, without, atMost, data.pairs()).exceeds(1)) {
      return false;
    }
    Observations rest = data.withValues(Products.plusRow(data.snapshots(), -1, steady));
    double gain = without.error() - Als.refine(rest, with.as(without.model())).error();
    return FTest.against(data, without, gain, data.pairs()).exceeds(1);
  }

  /** The part of the leakage that is one path times the drift, as one row of snapshots. */
  private static ComplexMatrix steadyPart(Observations data, Fit fit) {
    ComplexMatrix means = slotMeans(data, fit);
    List<Complex> drift = fit.layer().drift();
    ComplexMatrix steady = new ComplexMatrix(1, data.snapshots().columns());
    for (int p = 0; p < data.pairs(); p++) {
      ScalarFit path = new ScalarFit();
      for (int u : data.slabs()) {
        path.add(means.get(u, p), drift.get(u), 1);
      }
      for (int u : data.slabs()) {
        steady.set(0, u * data.pairs() + p, drift.get(u).times(path.orElse(Complex.ZERO)));
      }
    }
    return steady;
  }
}
