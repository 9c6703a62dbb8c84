package dev.mislab.results.comparison;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Finding;
import dev.mislab.base.Json;
import dev.mislab.base.Text;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.estimate.Verdict;
import dev.mislab.estimate.physical.PhaseRetrieval;
import dev.mislab.estimate.physical.StoredModel;
import dev.mislab.math.Complex;
import dev.mislab.results.SavedResult;
import dev.mislab.results.Uncertain;
import dev.mislab.results.calibration.Change;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * What differs from result A to result B.
 *
 * @param settings empty unless both are runs
 * @param cascade empty if the two cannot be compared; a finding then says why
 * @param theta one for each element of MS2 that both measured
 * @param states one for each state of MS1 that both know of, if either has learnt them
 * @param findings those of the comparison, and the warnings of both results
 */
public record ResultComparison(
    SavedResult a,
    SavedResult b,
    Optional<List<Difference>> settings,
    List<Difference> notes,
    Optional<CascadeChange> cascade,
    List<Change> theta,
    List<Change> states,
    List<Finding> findings) {
  /** Error bars are estimates themselves, and with one antenna a side they can be too small. */
  private static final double SLACK = 1.5;

  /** A smaller common gain is within what a radio drifts from run to run. */
  private static final double NOTABLE_GAIN_DB = 0.5;

  /**
   * Two measurements do not agree to this part of an error bar, even if the bars hold model error.
   */
  private static final double SAME_DATA = 1e-3;

  /** These terms change what the cascade stands for. */
  private static final Set<String> SHAPING_TERMS = Set.of("footprint", "states", "coupling");

  /** The answer as a whole. */
  public enum Answer {
    SAME,
    CHANGED,
    /** The error bars of a result do not hold, or there is no cascade to compare. */
    UNKNOWN
  }

  public static ResultComparison of(SavedResult a, SavedResult b) {
    List<Finding> findings = new ArrayList<>();
    Optional<CascadeChange> cascade = cascade(a, b, findings);
    List<Change> theta = theta(a, b, findings);
    List<Change> states = StateChanges.between(a, b);
    if (states.isEmpty() && (StateChanges.hasLearnt(a) || StateChanges.hasLearnt(b))) {
      findings.add(
          notCompared("MS1's states are not compared, because A and B do not measure them alike"));
    }
    addCautions(a, b, cascade, findings);
    a.findings().forEach(finding -> findings.add(finding.about("A")));
    b.findings().forEach(finding -> findings.add(finding.about("B")));
    return new ResultComparison(
        a,
        b,
        a.run().flatMap(first -> b.run().map(second -> Difference.ofSettings(first, second))),
        Difference.between(a.notes().toJson(), b.notes().toJson()),
        cascade,
        theta,
        states,
        List.copyOf(findings));
  }

  /** The phase of the cascades' common gain in words, which free-running radios leave open. */
  public String commonPhase(CascadeChange change) {
    return findings.stream().anyMatch(f -> f.code().equals(PhaseRetrieval.FREE_RUNNING_CODE))
        ? "at an arbitrary phase"
        : Text.format("at %+.1f degrees", change.gainDeg());
  }

  public Answer answer() {
    if (!hasErrorBars(a) || !hasErrorBars(b)) {
      return Answer.UNKNOWN;
    }
    if (!changedParts().isEmpty()) {
      return Answer.CHANGED;
    }
    return cascade.isPresent() ? Answer.SAME : Answer.UNKNOWN;
  }

  /** The answer in one line. */
  public String headline() {
    return switch (answer()) {
      case CHANGED -> "CHANGED beyond the error bars: " + String.join(", ", changedParts());
      case UNKNOWN ->
          changedParts().isEmpty()
              ? "CANNOT TELL whether anything has changed; see the warnings"
              : Text.format(
                  "The results differ in %s, but %s cannot be relied on; see the warnings",
                  String.join(" and ", changedParts()), hasErrorBars(a) ? "B" : "A");
      case SAME ->
          "No change beyond the error bars"
              + cascade
                  .filter(change -> Math.abs(change.gainDb()) > NOTABLE_GAIN_DB)
                  .map(
                      change ->
                          Text.format(", apart from a common gain of %+.1f dB", change.gainDb()))
                  .orElse("");
    };
  }

  public boolean simulated() {
    return a.simulated() || b.simulated();
  }

  public ObjectNode toJson() {
    ObjectNode json = Json.object();
    json.put(
        "changed", answer() == Answer.UNKNOWN ? null : Boolean.valueOf(answer() == Answer.CHANGED));
    json.set("a", a.summary().put("path", a.path().toString()));
    json.set("b", b.summary().put("path", b.path().toString()));
    json.set("settings", settings.map(ResultComparison::toJson).orElse(json.nullNode()));
    json.set("notes", toJson(notes));
    json.set("cascade", cascade.<JsonNode>map(CascadeChange::toJson).orElse(json.nullNode()));
    ArrayNode elements = json.putArray("theta");
    theta.forEach(change -> elements.add(change.toJson().put("element", change.element() + 1)));
    ArrayNode table = json.putArray("states");
    states.forEach(change -> table.add(change.toJson().put("state", change.element())));
    json.put("simulated", simulated()).put("trustworthy", Finding.trustworthy(findings));
    return Finding.writeTo(json, findings);
  }

  static Uncertain withSlack(Complex value, double std) {
    return Uncertain.measured(value, SLACK * std);
  }

  private List<String> changedParts() {
    List<String> parts = new ArrayList<>();
    if (cascade.filter(CascadeChange::changed).isPresent()) {
      parts.add("the cascade");
    }
    if (theta.stream().anyMatch(Change::significant)) {
      parts.add("MS2's response");
    }
    if (states.stream().anyMatch(Change::significant)) {
      parts.add("MS1's states");
    }
    return parts;
  }

  /** A result that may be the conjugate of the truth can differ from its own repeat. */
  private static boolean hasErrorBars(SavedResult result) {
    return result.verdict() != Verdict.UNSOUND
        && result.findings().stream()
            .noneMatch(f -> f.code().equals(PhaseRetrieval.CONJUGATION_CODE));
  }

  private static JsonNode toJson(List<Difference> differences) {
    return Json.array().addAll(differences.stream().map(Difference::toJson).toList());
  }

  private static Optional<CascadeChange> cascade(
      SavedResult a, SavedResult b, List<Finding> findings) {
    boolean sameGrid =
        a.layers().isEmpty() || b.layers().isEmpty() || a.model().ms1().equals(b.model().ms1());
    if (!shape(a).equals(shape(b)) || !sameGrid) {
      findings.add(
          notCompared(
              Text.format(
                  "the cascades are not compared, because A has %s, and B has %s",
                  sameGrid ? shape(a) : "an MS1 of " + a.model().ms1(),
                  sameGrid ? shape(b) : "one of " + b.model().ms1())));
      return Optional.empty();
    }
    Optional<CascadeChange> change = CascadeChange.of(a, b);
    if (change.isEmpty()) {
      findings.add(
          notCompared("the cascades are not compared, because no element has error bars in both"));
    }
    return change;
  }

  private static String shape(SavedResult result) {
    StoredModel model = result.model();
    return Text.format(
        "%d rx, %d tx and %d elements", model.g().rows(), model.h().columns(), model.g().columns());
  }

  private static List<Change> theta(SavedResult a, SavedResult b, List<Finding> findings) {
    boolean sameGrid =
        a.layers().isEmpty()
            || b.layers().isEmpty()
            || a.layers().get().ms2().equals(b.layers().get().ms2());
    if (a.theta().size() != b.theta().size() || !sameGrid) {
      findings.add(notCompared("theta is not compared, because MS2 differs in size"));
      return List.of();
    }
    List<Change> changes =
        Change.between(theta(a), theta(b)).stream()
            .filter(
                change ->
                    Double.isFinite(
                        a.thetaStd()[change.element()] + b.thetaStd()[change.element()]))
            .toList();
    if (changes.size() < a.theta().size()) {
      findings.add(
          notCompared(
              "theta is not compared where a result took it from a calibration, or could not identify it"));
    }
    return changes;
  }

  private static List<Uncertain> theta(SavedResult result) {
    return IntStream.range(0, result.theta().size())
        .mapToObj(n -> withSlack(result.theta().get(n), result.thetaStd()[n]))
        .toList();
  }

  private static void addCautions(
      SavedResult a, SavedResult b, Optional<CascadeChange> cascade, List<Finding> findings) {
    boolean sameRun =
        a.run().isPresent() && a.run().map(RunFolder::id).equals(b.run().map(RunFolder::id));
    if (sameRun || cascade.filter(change -> change.errorBars() < SAME_DATA).isPresent()) {
      findings.add(
          Finding.warning(
              "shared_data",
              "A and B hold the same measurements, noise included, so they can show no change of the bench"));
    }
    if (!shapingTerms(a).equals(shapingTerms(b))
        && cascade.filter(CascadeChange::changed).isPresent()) {
      findings.add(
          Finding.warning(
              "models_differ",
              Text.format(
                  "A was fitted with %s and B with %s; a term that only one of them could learn may be the cause of the change",
                  shapingTerms(a), shapingTerms(b))));
    }
  }

  private static String shapingTerms(SavedResult result) {
    List<String> terms = result.terms().stream().filter(SHAPING_TERMS::contains).toList();
    return terms.isEmpty() ? "an ideal surface" : String.join(", ", terms);
  }

  private static Finding notCompared(String message) {
    return Finding.warning("not_compared", message);
  }
}
