package dev.mislab.results;

import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.base.StoppedException;
import dev.mislab.base.Text;
import dev.mislab.estimate.model.Nuisance;
import dev.mislab.estimate.terms.StoredModel;
import dev.mislab.math.BySlab;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Tensor;
import dev.mislab.model.StateTable;
import dev.mislab.model.arrays.ArrayFile;
import dev.mislab.model.arrays.NamedArrays;
import dev.mislab.model.arrays.PatternFile;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * What a result says that some patterns would measure, without noise.
 *
 * @param patterns C, as the controller would know it
 * @param positions the position of each slab, from 0
 * @param y at each frequency, with every fitted term, and drift and leakage as they were at each
 *     position
 * @param surfacePath {@code y} without the leakage
 * @param findings the result's, and any about the patterns
 */
public record Prediction(
    SavedResult result,
    BySlab patterns,
    int[] positions,
    List<Tensor> y,
    List<Tensor> surfacePath,
    List<Finding> findings) {

  private static final double UNNOTICED_ROUNDING_DEG = 1;

  /** Travels with the file, so that an estimate from it cannot pass for one from a measurement. */
  private static final Finding NOT_MEASURED =
      Finding.warning("predicted_data", "this Y was predicted by mislab predict, and not measured");

  /**
   * Predicts for the {@code C} of an array file, at its {@code positions} or else at the result's.
   */
  public static Prediction ofArrays(SavedResult result, Path file) {
    ArrayFile arrays = ArrayFile.read(file);
    BySlab patterns = arrays.patterns("C");
    int[] positions = arrays.positions(result.positions());
    int elements = result.model().g().columns();
    if (patterns.at(0).columns() != elements) {
      throw InputException.of(
          "%s: C has %s, but the MS1 of %s has %d elements; give C as S x M, or as S x M x U",
          file, Text.count(patterns.at(0).columns(), "column"), result.path(), elements);
    }
    if (!patterns.isShared() && patterns.matrices().size() != positions.length) {
      throw InputException.of(
          "%s: C has patterns for %d positions on its last axis, but %d are expected; list the"
              + " positions that it is for in `positions`",
          file, patterns.matrices().size(), positions.length);
    }
    List<Finding> findings = findings(result, patterns);
    if (!arrays.has("c_unit") && patterns.matrices().stream().allMatch(Prediction::isAllOnes)) {
      findings.add(
          Finding.warning(
              "ones_as_gains",
              "C holds only ones, which were taken as gains and not as state 1; give c_unit as"
                  + " \"states\" or \"gains\" beside it"));
    }
    return of(result, patterns, positions, findings);
  }

  private static boolean isAllOnes(ComplexMatrix c) {
    return IntStream.range(0, c.rows())
        .allMatch(s -> c.row(s).stream().allMatch(value -> value.re() == 1 && value.im() == 0));
  }

  /** Predicts for the states that a codebook file asks for. Only a C may choose its positions. */
  public static Prediction ofCodebook(SavedResult result, Path file, StateTable table) {
    DoubleSummaryStatistics roundedRad = new DoubleSummaryStatistics();
    BySlab patterns =
        BySlab.shared(PatternFile.read(file, result.model().ms1(), table, roundedRad).matrix());
    List<Finding> findings = findings(result, patterns);
    if (Math.toDegrees(roundedRad.getMax()) > UNNOTICED_ROUNDING_DEG) {
      findings.add(
          Finding.warning(
              "phases_rounded",
              "the phases were rounded to MS1's states, by up to %.0f degrees; the prediction is for those states, which the output holds as C",
              Math.toDegrees(roundedRad.getMax())));
    }
    int[] positions = result.positions();
    if (ArrayFile.hasKnownExtension(file)) {
      ArrayFile arrays = ArrayFile.read(file);
      positions = arrays.has("C") ? arrays.positions(positions) : positions;
    }
    return of(result, patterns, positions, findings);
  }

  /** Predicts at some of the result's positions, which count from 0. */
  public static Prediction of(SavedResult result, BySlab patterns, int[] positions) {
    return of(result, patterns, positions, findings(result, patterns));
  }

  private static Prediction of(
      SavedResult result, BySlab patterns, int[] positions, List<Finding> findings) {
    int rx = result.model().g().rows();
    int tx = result.model().h().columns();
    Tensor.checkSize(rx, tx, patterns.at(0).rows(), (long) positions.length * result.each().size());
    List<Tensor> y = new ArrayList<>();
    List<Tensor> surface = new ArrayList<>();
    for (SavedResult one : result.each()) {
      BySlab there =
          result
              .table()
              .map(told -> told.restate(patterns, one.table().orElse(told)))
              .orElse(patterns);
      List<ComplexMatrix> paths = new ArrayList<>();
      List<ComplexMatrix> slabs = new ArrayList<>();
      for (int i = 0; i < positions.length; i++) {
        int slab = slabOf(result, positions[i]);
        ComplexMatrix path = path(one.model(), slab, there.at(i));
        paths.add(path);
        slabs.add(Nuisance.plusColumn(path, one.model().leakage().columns(slab, 1)));
      }
      y.add(Tensor.of(rx, tx, slabs));
      surface.add(Tensor.of(rx, tx, paths));
    }
    return new Prediction(result, patterns, positions, y, surface, findings);
  }

  private static ComplexMatrix path(StoredModel model, int slab, ComplexMatrix patterns) {
    StoppedException.throwIfInterrupted();
    ComplexMatrix path = model.surfacePath(slab, patterns);
    if (!Double.isFinite(path.energy())) {
      throw new InputException(
          "under these patterns the waves between MS1's elements grow without limit; give C as the"
              + " complex responses of the states, on the scale of the C that was fitted");
    }
    return path;
  }

  /** The content of the file, which has the names of a measurement's. */
  public NamedArrays arrays() {
    NamedArrays arrays =
        ResultFile.byFrequency(
            result,
            IntStream.range(0, y.size())
                .mapToObj(
                    f -> new NamedArrays().put("Y", y.get(f)).put("Y_surface", surfacePath.get(f)))
                .toList());
    return ResultFile.withOrigin(
        arrays.putPatterns(patterns),
        result,
        positions,
        Stream.concat(Stream.of(NOT_MEASURED), findings.stream()).toList());
  }

  private static List<Finding> findings(SavedResult result, BySlab patterns) {
    List<Finding> findings = new ArrayList<>(result.findings());
    if (result.table().filter(table -> table.statesUsed(patterns) < 0).isPresent()) {
      findings.add(
          Finding.warning(
              "unknown_states",
              "C holds values that are not among MS1's states, so no measurement supports their"
                  + " prediction; C must hold complex responses, and state numbers go in a pattern table"));
    }
    return findings;
  }

  private static int slabOf(SavedResult result, int position) {
    int slab = Arrays.stream(result.positions()).boxed().toList().indexOf(position);
    if (slab < 0) {
      throw InputException.of(
          "%s did not measure position %d, so its drift and leakage there are not"
              + " known; remove it from `positions`",
          result.path(), position + 1);
    }
    return slab;
  }
}
