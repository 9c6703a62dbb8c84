package dev.mislab.cli.analysing;

import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.base.Text;
import dev.mislab.estimate.Estimate;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.terms.StoredModel;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.StateTable;
import dev.mislab.model.tables.StateCsv;
import dev.mislab.results.Analysis;
import dev.mislab.results.Input;
import dev.mislab.results.LearntState;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** What {@code estimate --states-out} writes: the states that a fit found, for a campaign file. */
final class StatesOutput {
  private final StateTable told;

  /** Refuses data whose states have no numbers. Call it before the fit. */
  StatesOutput(Input input) {
    if (input.data().band().size() > 1) {
      throw new InputException(
          "a state table is learnt at one frequency; add --frequency-hz X, or read `states` from the result");
    }
    told =
        input
            .toldStates()
            .orElseThrow(
                () ->
                    new InputException(
                        input.path()
                            + " does not show how MS1's states are numbered, because its C is not every"
                            + " one of 4, 8, 16 or more evenly spaced states; give the run folder, or"
                            + " leave out --states-out and read `states` from the result"));
  }

  /** Writes the table, and returns what must be said with it. */
  List<Finding> write(Path file, Analysis analysis) throws IOException {
    Estimate estimate = analysis.estimate();
    List<Finding> findings = findings(analysis);
    List<String> comment = new ArrayList<>();
    comment.add(
        (estimate.trustworthy()
                ? "From an estimate that is " + estimate.verdict().key()
                : "DO NOT TRUST: from an unsound estimate")
            + (analysis.simulated() ? " (SIMULATED data)" : ""));
    if (isLearnt(estimate) && estimate.hasLeakage()) {
      comment.add(
          "An offset common to all rows cannot be told from leakage and is not in this table");
    }
    comment.addAll(Finding.warnings(findings));
    StateCsv.write(file, learnt(estimate.model()), comment);
    return findings;
  }

  /**
   * A common factor belongs to the cascade, so the first state that passes keeps its told value.
   */
  private StateTable learnt(StoredModel model) {
    ComplexMatrix applied = model.applied(told.responses());
    int first =
        IntStream.range(0, told.states())
            .filter(k -> told.response(0, k).magnitude() > 0.1)
            .findFirst()
            .orElse(0);
    Complex scale = told.response(0, first).dividedBy(applied.get(0, first));
    return new StateTable(
        ComplexMatrix.of(
            applied.rows(), applied.columns(), (m, k) -> applied.get(m, k).times(scale)));
  }

  private List<Finding> findings(Analysis analysis) {
    int used = told.statesUsed(analysis.measurement().patterns());
    String message;
    if (!isLearnt(analysis.estimate())) {
      message =
          "the table repeats the values that the controller was told, because "
              + (used <= 2
                  ? "patterns of two states cannot show what those really do"
                  : analysis.estimate().method() == Method.TALS
                      ? "a fit with a free D does not learn them"
                      : "the fit found no better ones");
    } else if (used < told.states()) {
      message =
          Text.format(
              "the patterns used %d of the %d states, and the table's other rows are interpolated",
              used, told.states());
    } else {
      return List.of();
    }
    return List.of(Finding.warning("states_not_learnt", message));
  }

  private static boolean isLearnt(Estimate estimate) {
    return !LearntState.in(estimate.arrays()).isEmpty();
  }
}
