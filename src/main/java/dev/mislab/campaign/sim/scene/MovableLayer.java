package dev.mislab.campaign.sim.scene;

import static dev.mislab.campaign.sim.scene.LayerSettings.amplitude;

import dev.mislab.base.Seeds;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.Products;
import dev.mislab.model.Geometry;
import dev.mislab.model.GridSize;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.function.UnaryOperator;

/** MS2, and what it does to the MS1 elements under and beside it. */
final class MovableLayer {
  /** A stage reports micrometres, so an offset this near a whole element is on it. */
  private static final double EXACT_WITHIN_ELEMENTS = 1e-3;

  /** How many elements beyond its edge MS2 is felt. */
  private static final int RIM = 4;

  private final GridSize ms1;
  private final GridSize ms2;
  private final List<Complex> theta;

  /** The departure of D from 1, over MS2 and a rim around it. */
  private final ComplexMatrix footprint;

  /** What MS2 sends back into the elements under it, on the same grid. */
  private final ComplexMatrix reflection;

  /** {@code dispersed} takes an element's response from the carrier to the frequency at hand. */
  MovableLayer(
      LayerSettings settings,
      Geometry geometry,
      double pitchWavelengths,
      UnaryOperator<Complex> dispersed,
      long campaignSeed) {
    long seed = settings.ms2Seed() == 0 ? campaignSeed : settings.ms2Seed();
    ms1 = geometry.ms1();
    ms2 = geometry.ms2();
    theta =
        drawTheta(settings, ms2.count(), Seeds.stream(seed, "ms2 phases")).stream()
            .map(dispersed)
            .toList();
    footprint =
        Products.plus(
            drawEdges(amplitude(settings.edgeDb()), Seeds.stream(seed, "ms2 edges")),
            amplitude(settings.footprintDb()),
            nearField(pitchWavelengths));
    // A lossless sheet reflects a quarter of a turn from the phase that it transmits.
    Complex reflected = new Complex(0, amplitude(settings.reflectionDb()));
    reflection = grid((i, j) -> covers(i, j) ? theta(i, j).times(reflected) : Complex.ZERO);
  }

  List<Complex> theta() {
    return theta;
  }

  boolean reflects() {
    return reflection.energy() > 0;
  }

  /** D - 1. An element that is partly covered takes each part by its area. */
  Patch departure(Offset offset) {
    return placed(footprint, offset);
  }

  Patch reflection(Offset offset) {
    return placed(reflection, offset);
  }

  private Patch placed(ComplexMatrix cells, Offset offset) {
    Map<Integer, Complex> sums = new TreeMap<>();
    double rows = snapped(offset.rows());
    double columns = snapped(offset.columns());
    for (int i = 0; i < cells.rows(); i++) {
      for (int j = 0; j < cells.columns(); j++) {
        if (cells.get(i, j).power() > 0) {
          spread(cells.get(i, j), rows + i - RIM, columns + j - RIM, sums);
        }
      }
    }
    return Patch.of(sums);
  }

  private void spread(Complex cell, double row, double column, Map<Integer, Complex> sums) {
    double lastRow = Math.min(ms1.rows() - 1, Math.ceil(row));
    double lastColumn = Math.min(ms1.columns() - 1, Math.ceil(column));
    for (int i = (int) Math.max(0, row); i <= lastRow; i++) {
      for (int j = (int) Math.max(0, column); j <= lastColumn; j++) {
        double area = (1 - Math.abs(row - i)) * (1 - Math.abs(column - j));
        sums.merge(i * ms1.columns() + j, cell.times(area), Complex::plus);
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
    return theta;
  }

  /** MS2's own elements, and a random disturbance of the cells that share an edge with it. */
  private ComplexMatrix drawEdges(double edge, SplittableRandom random) {
    return grid(
        (i, j) -> {
          if (covers(i, j)) {
            return theta(i, j).minus(Complex.ONE);
          }
          boolean beside =
              covers(i - 1, j) || covers(i + 1, j) || covers(i, j - 1) || covers(i, j + 1);
          return beside ? Complex.polar(edge, random.nextDouble(2 * Math.PI)) : Complex.ZERO;
        });
  }

  /** What MS2's elements scatter to the cells around it, scaled so that the strongest is 1. */
  private ComplexMatrix nearField(double pitchWavelengths) {
    ComplexMatrix field =
        grid((i, j) -> covers(i, j) ? Complex.ZERO : scattered(i, j, pitchWavelengths));
    double strongest = 0;
    for (int i = 0; i < field.rows(); i++) {
      for (int j = 0; j < field.columns(); j++) {
        strongest = Math.max(strongest, field.get(i, j).magnitude());
      }
    }
    double gain = strongest == 0 ? 0 : 1 / strongest;
    return ComplexMatrix.of(field.rows(), field.columns(), (i, j) -> field.get(i, j).times(gain));
  }

  /** Along a ground plane, a wave falls with the square of the distance. */
  private Complex scattered(int row, int column, double pitchWavelengths) {
    Complex sum = Complex.ZERO;
    for (int i = 0; i < ms2.rows(); i++) {
      for (int j = 0; j < ms2.columns(); j++) {
        double pitches = Math.hypot(row - i, column - j);
        Complex wave =
            Complex.polar(1 / (pitches * pitches), -2 * Math.PI * pitches * pitchWavelengths);
        sum = sum.plus(theta(i, j).minus(Complex.ONE).times(wave));
      }
    }
    return sum;
  }

  /** MS2 and its rim, filled by rows and columns that count from MS2's first element. */
  private ComplexMatrix grid(ComplexMatrix.Entries cells) {
    return ComplexMatrix.of(
        ms2.rows() + 2 * RIM, ms2.columns() + 2 * RIM, (i, j) -> cells.at(i - RIM, j - RIM));
  }

  private boolean covers(int row, int column) {
    return row >= 0 && row < ms2.rows() && column >= 0 && column < ms2.columns();
  }

  private Complex theta(int row, int column) {
    return theta.get(row * ms2.columns() + column);
  }
}
