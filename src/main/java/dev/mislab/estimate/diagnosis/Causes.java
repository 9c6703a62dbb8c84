package dev.mislab.estimate.diagnosis;

import dev.mislab.base.Finding;
import dev.mislab.estimate.Estimate;
import dev.mislab.estimate.terms.Bias;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * Orders findings so that the likeliest cause comes first. One fault trips several checks, and each
 * check words its advice as if it were the only one.
 */
public final class Causes {
  /** Each of these errors can bring about those after it, and none of those before. */
  private static final List<String> ORDER =
      List.of(
          """
          wrong_numbering miswired random_phase phases_not_found stale_samples room_changed gain_changed
          axes_swapped axis_reversed origin_off lost_steps ms2_misaligned
          placement_ambiguous placement_unexplained ms2_unseen dead_antenna
          too_few_data unidentified_elements dead_element unmodelled_leakage unmodelled_drift
          compression wrong_states movement layer_varies layer_misfit model_error outliers not_converged mostly_noise"""
              .split("\\s+"));

  /** These say only that something is wrong, so their advice is a guess. */
  private static final Set<String> SYMPTOMS =
      Set.of(
          "wrong_states",
          "movement",
          "layer_varies",
          "layer_misfit",
          "model_error",
          "outliers",
          "not_converged",
          "mostly_noise");

  /** A message gives what was seen, and then its advice after one of these. */
  private static final Pattern ADVICE = Pattern.compile("[;.] .*", Pattern.DOTALL);

  private Causes() {}

  /**
   * The estimate with the same codes and severities. A symptom of an error before it, or of
   * compression, keeps what was seen and loses its advice.
   */
  public static Estimate first(Estimate estimate) {
    List<Finding> findings = new ArrayList<>(estimate.findings());
    findings.sort(Comparator.comparingInt(f -> isCause(f) ? rank(f) : Integer.MAX_VALUE));
    int cause =
        findings.stream().filter(Causes::isCause).mapToInt(Causes::rank).min().orElse(ORDER.size());
    findings.replaceAll(f -> SYMPTOMS.contains(f.code()) && rank(f) > cause ? asSymptom(f) : f);
    Set<String> codes = findings.stream().map(Finding::code).collect(Collectors.toSet());
    return estimate.withoutFindings(codes).withFindings(findings);
  }

  private static boolean isCause(Finding finding) {
    return finding.isError() || finding.code().equals(Bias.COMPRESSION_CODE);
  }

  /** An error that is not listed explains no other. */
  private static int rank(Finding finding) {
    return ORDER.contains(finding.code()) ? ORDER.indexOf(finding.code()) : ORDER.size();
  }

  private static Finding asSymptom(Finding finding) {
    String seen =
        finding.code().equals("movement")
            ? "some positions are noisier than the rest"
            : ADVICE.matcher(finding.message()).replaceFirst("");
    String message = seen + "; the first fault can cause this, so mend that one first";
    return new Finding(finding.code(), finding.severity(), message);
  }
}
