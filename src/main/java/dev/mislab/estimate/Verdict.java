package dev.mislab.estimate;

import dev.mislab.base.Finding;
import dev.mislab.base.Keyed;
import dev.mislab.estimate.selection.PhaseRetrieval;
import dev.mislab.estimate.terms.Bias;
import dev.mislab.estimate.terms.Drift;
import dev.mislab.estimate.terms.ElementStates;
import java.util.List;
import java.util.Set;

/** How far an estimate can be trusted. It follows from the findings alone. */
public enum Verdict implements Keyed {
  /** The model explains the data down to the noise. */
  SOUND,
  /**
   * Usable, with model error that is in the error bars, or an ambiguity or bias, that is stated.
   */
  LIMITED,
  /** Not to be used. */
  UNSOUND;

  /** The code of the diagnosis that MS2 was slightly off its places, which biases theta. */
  public static final String MISALIGNED_CODE = "ms2_misaligned";

  public static Verdict of(List<Finding> findings) {
    if (!Finding.trustworthy(findings)) {
      return UNSOUND;
    }
    return findings.stream()
            .anyMatch(
                f ->
                    f.severity() != Finding.Severity.NOTE
                        && Set.of(
                                ModelError.FINDING_CODE,
                                PhaseRetrieval.CONJUGATION_CODE,
                                MISALIGNED_CODE,
                                Bias.LAYER_VARIES_CODE,
                                Bias.COMPRESSION_CODE,
                                ElementStates.FINDING_CODE,
                                Drift.ODD_START_CODE)
                            .contains(f.code()))
        ? LIMITED
        : SOUND;
  }
}
