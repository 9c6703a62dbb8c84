package dev.mislab.estimate.terms;

import dev.mislab.estimate.model.FTest;
import dev.mislab.estimate.model.Fit;
import dev.mislab.estimate.model.Layer;
import dev.mislab.estimate.model.Nuisance;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.model.Term;
import dev.mislab.estimate.solver.Als;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;

/**
 * A path around the surface, which is constant over the slots of each position. It has no values,
 * because taking the mean over the slots out of Y and C eliminates it.
 */
public final class Leakage implements Term {
  public static final Leakage TERM = new Leakage();

  /** Slots are few when there are this many elements for each. */
  private static final int FEW_SLOTS = 4;

  private Leakage() {}

  /** The leakage of a fit, slabs x P. It is zero without this term. */
  public static ComplexMatrix of(Fit fit) {
    Observations data = fit.data();
    if (!fit.model().has(TERM)) {
      return new ComplexMatrix(data.allSlabs(), data.pairs());
    }
    return fit.isClosedForm()
        ? slotMeans(fit)
        : ComplexMatrix.of(data.allSlabs(), data.pairs(), (u, p) -> fit.at(u).leakage().get(p, 0));
  }

  /** The mean over the slots of Y less the surface's path. */
  private static ComplexMatrix slotMeans(Fit fit) {
    Observations data = fit.data();
    ComplexMatrix meanGains =
        data.measurement()
            .patterns()
            .withRows(
                fit.model().response(), (c, rows) -> Products.khatriRao(rows, Products.meanRow(c)));
    ComplexMatrix means =
        ComplexMatrix.stacked(Products.meanRow(data.snapshots()).blocks(data.allSlabs()));
    return Products.plus(means, -1, Products.times(meanGains, fit.model().cascade().transpose()));
  }

  @Override
  public String key() {
    return "leakage";
  }

  @Override
  public double count(Observations data, Layer layer) {
    return (double) data.slabs().length * data.pairs();
  }

  @Override
  public boolean isLinear() {
    return true;
  }

  @Override
  public Nuisance nuisance(Nuisance others) {
    return others.withLeakage();
  }

  @Override
  public FTest scoreTest(Fit fit) {
    Observations data = fit.data();
    if (fit.model().has(this) || !fit.isClosedForm()) {
      return FTest.NONE;
    }
    double gain = slotMeans(fit).selectRows(data.slabs()).energy() * data.slots();
    return FTest.against(fit, gain, count(data, fit.model().layer()));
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
  public boolean isShownInPart(Fit without, Fit with) {
    Observations data = with.data();
    ComplexMatrix drift = Drift.of(with.model());
    ComplexMatrix counted = drift.selectColumns(data.slabs());
    ComplexMatrix path =
        Products.times(counted.conjugate(), slotMeans(with).selectRows(data.slabs()));
    double atMost = path.energy() / counted.energy() * data.slots();
    if (!FTest.against(without, atMost, data.pairs()).exceeds(1)) {
      return false;
    }
    Observations rest =
        data.withValues(
            Products.plusRow(
                data.snapshots(), -1 / counted.energy(), Products.faceSplitting(drift, path)));
    double gain = without.error() - Als.refine(rest, with.model().without(this)).error();
    return FTest.against(without, gain, data.pairs()).exceeds(1);
  }
}
