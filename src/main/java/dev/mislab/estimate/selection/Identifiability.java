package dev.mislab.estimate.selection;

import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.base.Limits;
import dev.mislab.base.Text;
import dev.mislab.estimate.model.Fit;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.model.Model;
import dev.mislab.estimate.model.Numbering;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.model.SufficientStatistics;
import dev.mislab.estimate.model.Window;
import dev.mislab.math.BySlab;
import dev.mislab.math.Cholesky;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import dev.mislab.model.Geometry;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.IntStream;

/** What a set-up can and cannot tell. */
public final class Identifiability {
  /** An unknown whose variance the others inflate this much is a combination of them. */
  private static final double DEPENDENT = 1e7;

  /** The values of Y beyond the unknowns that an estimate needs to be trusted. */
  private static final int LEAST_SPARE_VALUES = 8;

  private Identifiability() {}

  /**
   * Refuses a set-up that the method cannot solve, and warns of elements that it will not tell.
   *
   * @param positions counted from 0
   */
  public static List<Finding> require(
      Geometry geometry, int rx, int tx, BySlab c, int[] positions, Method method) {
    requireSizes(geometry, rx, tx, c.at(0).rows(), positions.length, method);
    // Leakage takes one slot, and the rest must leave a residual by which to judge the fit.
    long fewestSlots =
        1 + ((rx + tx - 1L) * geometry.ms1().count() + LEAST_SPARE_VALUES - 1) / rx / tx + 1;
    if (!geometry.hasMs2() && c.at(0).rows() < fewestSlots) {
      throw InputException.of(
          "with no MS2 there is one position, and %s are too few to fit and check %d elements; use at least %d",
          Text.count(c.at(0).rows(), "slot"), geometry.ms1().count(), fewestSlots);
    }
    List<Finding> findings = new ArrayList<>();
    int[] slabs = IntStream.range(0, positions.length).toArray();
    Window window = Window.of(geometry, positions);
    if (method != Method.BALS) {
      warn(
          findings,
          unanchored(window, slabs),
          "MS2 covers them at every position measured, and nothing ties their scale down; measure more positions, some of them side by side");
    }
    warn(
        findings,
        crowded(window, slabs, rx, tx, c.at(0).rows() * c.matrices().size()),
        "MS2 never covers them, and the slots alone are too few to tell them apart; use more slots or positions");
    SortedSet<Integer> silent = silent(c.columnEnergies());
    warn(findings, silent, "C is zero there in every slot; change the patterns");
    SortedSet<Integer> constant = constantElements(c);
    constant.removeAll(silent);
    if (!constant.isEmpty()) {
      findings.add(
          Finding.warning(
              "unswitched_elements",
              "the patterns never switch "
                  + Numbering.list("MS1 element", constant)
                  + ", which therefore cannot be told from leakage around the surface;"
                  + " patterns = \"auto\" avoids this"));
    }
    return findings;
  }

  private static void warn(List<Finding> findings, SortedSet<Integer> elements, String why) {
    if (!elements.isEmpty()) {
      findings.add(
          Finding.warning(
              "unidentified_elements",
              Numbering.list("MS1 element", elements) + " cannot be identified: " + why));
    }
  }

  public static void requireSizes(
      Geometry geometry, int rx, int tx, int slots, int positions, Method method) {
    long elements = geometry.ms1().count();
    if (method == Method.TALS || method == Method.BALS) {
      geometry.requireMs2("method " + method.label());
    }
    long snapshots = (long) slots * positions;
    requireAtLeast("positions x slots x tx", snapshots * tx, elements, method, " or positions");
    requireAtLeast("positions x slots x rx", snapshots * rx, elements, method, " or positions");
    if (method == Method.TALS) {
      requireAtLeast(
          "slots x tx x rx", (long) slots * tx * rx, elements, method, ", or method auto");
    }
    long unknowns = (rx + tx - 1) * elements;
    if (method == Method.TALS) {
      unknowns += (positions - 1) * elements;
    } else if (method != Method.BALS && positions > 1) {
      unknowns += geometry.ms2().count();
    }
    if (snapshots * rx * tx < unknowns) {
      throw InputException.of(
          "the channel cannot be identified: method %s has %d unknowns, but Y has only %d"
              + " entries; use more slots or positions",
          method.label(), unknowns, snapshots * rx * tx);
    }
    if (elements * positions * rx * tx > Limits.TENSOR_ENTRIES) {
      throw InputException.of(
          "the fit is too large: rx x tx x MS1 elements x positions is %d, and the limit is"
              + " %d; use fewer positions or antennas",
          elements * positions * rx * tx, Limits.TENSOR_ENTRIES);
    }
  }

  private static void requireAtLeast(
      String product, long value, long elements, Method method, String otherRemedy) {
    if (value < elements) {
      throw InputException.of(
          "the channel cannot be identified: method %s needs %s to be at least the %d elements"
              + " of MS1, but it is %d; use more slots%s",
          method.label(), product, elements, value, otherRemedy);
    }
  }

  public static SortedSet<Integer> constantElements(BySlab c) {
    return silent(c.map(SufficientStatistics::centred).columnEnergies());
  }

  /** The elements that a fit has no hold on, as far as one factor at a time shows. */
  public static SortedSet<Integer> undetermined(Fit fit) {
    Observations data = fit.data();
    Model model = fit.model();
    SufficientStatistics statistics = fit.statistics();
    SortedSet<Integer> elements = silent(statistics.switching());
    if (!model.layer().isGiven()) {
      elements.addAll(unanchored(data.window(), data.slabs()));
    }
    int slots =
        (data.slots() - model.nuisance().slotsUsed()) * statistics.patternGram().matrices().size();
    elements.addAll(crowded(data.window(), data.slabs(), data.rx(), data.tx(), slots));
    ComplexMatrix normal = statistics.cascadeNormal(model.response());
    ComplexMatrix gGram = Products.gram(model.g());
    ComplexMatrix hGram = Products.gram(model.ht());
    elements.addAll(dependent(Products.elementwise(normal, gGram)));
    elements.addAll(dependent(Products.elementwise(normal, hGram)));
    if (model.layer().isFree()) {
      ComplexMatrix cascadeGram = Products.elementwise(gGram, hGram);
      for (ComplexMatrix gram : statistics.patternGram().matrices()) {
        elements.addAll(dependent(Products.elementwise(gram, cascadeGram)));
      }
    }
    return elements;
  }

  private static SortedSet<Integer> unanchored(Window window, int[] slabs) {
    boolean[] anchored = window.anchored(slabs);
    return setOf(IntStream.range(0, anchored.length).filter(m -> !anchored[m]).toArray());
  }

  /** Elements that are never covered look the same at every position, so one slab must do. */
  private static SortedSet<Integer> crowded(Window window, int[] slabs, int rx, int tx, int slots) {
    int[] never =
        IntStream.range(0, window.elements())
            .filter(m -> Arrays.stream(slabs).allMatch(u -> window.isOutside(u, m)))
            .toArray();
    return setOf((long) never.length * (rx + tx - 1) > (long) slots * rx * tx ? never : new int[0]);
  }

  private static SortedSet<Integer> dependent(ComplexMatrix normal) {
    double[] inverse = Cholesky.of(normal).inverseFactor().columnEnergies();
    return setOf(
        IntStream.range(0, inverse.length)
            .filter(m -> inverse[m] * normal.re(m)[m] > DEPENDENT)
            .toArray());
  }

  private static SortedSet<Integer> silent(double[] energies) {
    return setOf(IntStream.range(0, energies.length).filter(m -> energies[m] == 0).toArray());
  }

  private static SortedSet<Integer> setOf(int[] indices) {
    return new TreeSet<>(Arrays.stream(indices).boxed().toList());
  }
}
