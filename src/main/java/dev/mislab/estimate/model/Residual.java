package dev.mislab.estimate.model;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.Arrays;
import java.util.List;

/**
 * Y less the fit, entry by entry: exact where the error from the normal equations is not.
 *
 * @param values in the layout of {@link Observations}
 */
public record Residual(Observations data, Fit fit, ComplexMatrix values) {
  /** The mean over the slots of Y less the surface's path, slabs x P: the leakage, if any. */
  public static ComplexMatrix slotMeans(Observations data, Fit fit) {
    ComplexMatrix meanPattern = Products.meanRow(data.measurement().c());
    ComplexMatrix surface =
        Products.times(Products.khatriRao(fit.response(), meanPattern), fit.cascade().transpose());
    ComplexMatrix mean = Products.meanRow(data.snapshots());
    return ComplexMatrix.of(
        data.allSlabs(),
        data.pairs(),
        (u, p) -> mean.get(0, u * data.pairs() + p).minus(surface.get(u, p)));
  }

  /** The part of that mean that is one path times the drift, as one row of snapshots. */
  public static ComplexMatrix steadyLeakage(Observations data, Fit fit) {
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

  /** The squared error of each antenna pair, over the slabs that count. */
  public double[] pairEnergies() {
    double[] columns = values.columnEnergies();
    double[] energies = new double[data.pairs()];
    for (int u : data.slabs()) {
      for (int p = 0; p < energies.length; p++) {
        energies[p] += columns[u * energies.length + p];
      }
    }
    return energies;
  }

  public double energy() {
    return Arrays.stream(pairEnergies()).sum();
  }

  /** What a leakage term would explain. */
  public static FTest leakage(Observations data, Fit fit) {
    double gain = slotMeans(data, fit).selectRows(data.slabs()).energy() * data.slots();
    double unknowns = (double) data.slabs().length * data.pairs();
    return FTest.against(data, fit, fit.model().leakage() ? 0 : gain, unknowns);
  }

  /** What comes back at every position, as it does when C is not what the surface applied. */
  public FTest repeating() {
    ComplexMatrix sums = new ComplexMatrix(data.slots(), data.pairs());
    double weight = 0;
    for (int u : data.slabs()) {
      Complex gain = fit.layer().drift().get(u).conjugate();
      weight += gain.power();
      for (int s = 0; s < data.slots(); s++) {
        for (int p = 0; p < data.pairs(); p++) {
          sums.add(s, p, gain.times(values.get(s, u * data.pairs() + p)));
        }
      }
    }
    return FTest.against(data, fit, sums.energy() / weight, (double) data.slots() * data.pairs());
  }
}
