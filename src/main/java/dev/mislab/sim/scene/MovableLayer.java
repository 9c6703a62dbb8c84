package dev.mislab.sim.scene;

import dev.mislab.base.Seeds;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.model.Geometry;
import dev.mislab.model.GridSize;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;

/** MS2, and what it does to the MS1 elements under and beside it. */
final class MovableLayer {
  /** A stage reports micrometres, so an offset this near a whole element is on it. */
  private static final double EXACT_WITHIN_ELEMENTS = 1e-3;

  private final GridSize ms1;
  private final List<Complex> theta;

  /** The departure of D from 1, over MS2 and a rim of one element around it. */
  private final ComplexMatrix footprint;

  MovableLayer(LayerSettings settings, Geometry geometry, long campaignSeed) {
    long seed = settings.ms2Seed() == 0 ? campaignSeed : settings.ms2Seed();
    ms1 = geometry.ms1();
    theta = drawTheta(settings, geometry.ms2().count(), Seeds.stream(seed, "ms2 phases"));
    footprint = drawFootprint(settings, geometry.ms2(), Seeds.stream(seed, "ms2 edges"));
  }

  List<Complex> theta() {
    return theta;
  }

  /** D - 1 for each MS1 element. One that is partly covered takes each part by its area. */
  Complex[] departure(Offset offset) {
    Complex[] departure = new Complex[ms1.count()];
    Arrays.fill(departure, Complex.ZERO);
    double rows = snapped(offset.rows());
    double columns = snapped(offset.columns());
    for (int i = 0; i < footprint.rows(); i++) {
      for (int j = 0; j < footprint.columns(); j++) {
        spread(footprint.get(i, j), rows + i - 1, columns + j - 1, departure);
      }
    }
    return departure;
  }

  private void spread(Complex cell, double row, double column, Complex[] departure) {
    double lastRow = Math.min(ms1.rows() - 1, Math.ceil(row));
    double lastColumn = Math.min(ms1.columns() - 1, Math.ceil(column));
    for (int i = (int) Math.max(0, row); i <= lastRow; i++) {
      for (int j = (int) Math.max(0, column); j <= lastColumn; j++) {
        double area = (1 - Math.abs(row - i)) * (1 - Math.abs(column - j));
        int m = i * ms1.columns() + j;
        departure[m] = departure[m].plus(cell.times(area));
      }
    }
  }

  private static double snapped(double offset) {
    double whole = Math.rint(offset);
    return Math.abs(offset - whole) <= EXACT_WITHIN_ELEMENTS ? whole : offset;
  }

  private static List<Complex> drawTheta(
      LayerSettings settings, int count, SplittableRandom random) {
    List<Complex> theta = new ArrayList<>();
    for (int n = 0; n < count; n++) {
      double phaseDeg =
          settings.phaseDeg().length == 0 ? random.nextDouble(360) : settings.phaseDeg()[n];
      double lossDb = settings.lossDb()[settings.lossDb().length == 1 ? 0 : n];
      theta.add(Complex.polar(Math.sqrt(Decibels.toPowerRatio(-lossDb)), Math.toRadians(phaseDeg)));
    }
    return List.copyOf(theta);
  }

  private ComplexMatrix drawFootprint(
      LayerSettings settings, GridSize ms2, SplittableRandom random) {
    double edge =
        Math.sqrt(Decibels.toPowerRatio(settings.edgeDb().orElse(Double.NEGATIVE_INFINITY)));
    return ComplexMatrix.of(
        ms2.rows() + 2,
        ms2.columns() + 2,
        (i, j) -> {
          boolean withinRows = i >= 1 && i <= ms2.rows();
          boolean withinColumns = j >= 1 && j <= ms2.columns();
          if (withinRows && withinColumns) {
            return theta.get((i - 1) * ms2.columns() + j - 1).minus(Complex.ONE);
          }
          boolean besideAnEdge = withinRows || withinColumns;
          return besideAnEdge ? Complex.polar(edge, random.nextDouble(2 * Math.PI)) : Complex.ZERO;
        });
  }
}
