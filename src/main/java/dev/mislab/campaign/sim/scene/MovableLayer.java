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

  private final boolean passedTwice;

  /** The amplitude with which an element of MS2 couples to MS1's elements one pitch beside it. */
  private final double mutual;

  private final double pitchWavelengths;

  /**
   * MS2 inside a network. Both matrices are M x M, and multiply rows of waves that leave MS1.
   *
   * @param passing one pass through MS2; its transpose is the way in
   * @param returning what goes back into MS1 by way of MS2's coupling
   */
  record Scattering(ComplexMatrix passing, ComplexMatrix returning) {}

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
    passedTwice = settings.reflective() && geometry.hasMs2();
    mutual = amplitude(settings.ms2MutualDb());
    this.pitchWavelengths = pitchWavelengths;
    theta =
        drawTheta(settings, ms2.count(), Seeds.stream(seed, "ms2 phases")).stream()
            .map(dispersed)
            .toList();
    footprint =
        Products.plus(
            drawEdges(amplitude(settings.edgeDb()), Seeds.stream(seed, "ms2 edges")),
            amplitude(settings.footprintDb()),
            nearField());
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

  boolean isPassedTwice() {
    return passedTwice;
  }

  /** Whether MS2 does more to a network than to scale and reflect each element's own wave. */
  boolean joinsNetwork() {
    return passedTwice || mutual > 0;
  }

  /** An element of MS2 gathers the waves around it, and scatters them on and back. */
  Scattering scattering(Offset offset) {
    int count = ms1.count();
    ComplexMatrix passing =
        ComplexMatrix.of(count, count, (m, k) -> m == k ? Complex.ONE : Complex.ZERO);
    Patch departure = departure(offset);
    for (int i = 0; i < departure.elements().length; i++) {
      int m = departure.elements()[i];
      passing.set(m, m, onePass(departure.values()[i].plus(Complex.ONE)));
    }
    ComplexMatrix returning = new ComplexMatrix(count, count);
    for (int n = 0; n < theta.size() && mutual > 0; n++) {
      int row = n / ms2.columns();
      int column = n % ms2.columns();
      Complex strength = onePass(theta.get(n)).minus(Complex.ONE);
      Patch under =
          placed(grid((i, j) -> i == row && j == column ? Complex.ONE : Complex.ZERO), offset);
      Patch around =
          placed(
              grid((i, j) -> covers(i, j) ? Complex.ZERO : wave(i - row, j - column).times(mutual)),
              offset);
      around.addOuter(under, strength, passing);
      for (Patch from : List.of(under, around)) {
        for (Patch to : List.of(under, around)) {
          from.addOuter(to, strength.times(mutual), returning);
        }
      }
    }
    return new Scattering(passing, returning);
  }

  /** Theta and D are the factors for the whole way, there and back if MS1 reflects. */
  private Complex onePass(Complex response) {
    return passedTwice
        ? Complex.polar(Math.sqrt(response.magnitude()), response.phaseRad() / 2)
        : response;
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
  private ComplexMatrix nearField() {
    ComplexMatrix field = grid((i, j) -> covers(i, j) ? Complex.ZERO : scattered(i, j));
    double strongest = 0;
    for (int i = 0; i < field.rows(); i++) {
      for (int j = 0; j < field.columns(); j++) {
        strongest = Math.max(strongest, field.get(i, j).magnitude());
      }
    }
    double gain = strongest == 0 ? 0 : 1 / strongest;
    return ComplexMatrix.of(field.rows(), field.columns(), (i, j) -> field.get(i, j).times(gain));
  }

  private Complex scattered(int row, int column) {
    Complex sum = Complex.ZERO;
    for (int i = 0; i < ms2.rows(); i++) {
      for (int j = 0; j < ms2.columns(); j++) {
        sum = sum.plus(theta(i, j).minus(Complex.ONE).times(wave(row - i, column - j)));
      }
    }
    return sum;
  }

  /** Along a ground plane, a wave falls with the square of the distance. */
  private Complex wave(int rows, int columns) {
    double pitches = Math.hypot(rows, columns);
    return Complex.polar(1 / (pitches * pitches), -2 * Math.PI * pitches * pitchWavelengths);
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
