package dev.mislab.results.comparison;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.base.Json;
import dev.mislab.base.Text;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.estimate.PredictionError;
import dev.mislab.estimate.Verdict;
import dev.mislab.estimate.selection.PhaseRetrieval;
import dev.mislab.estimate.terms.StoredModel;
import dev.mislab.math.Complex;
import dev.mislab.math.Decibels;
import dev.mislab.model.Geometry;
import dev.mislab.model.GridSize;
import dev.mislab.model.StateTable;
import dev.mislab.results.LearntState;
import dev.mislab.results.SavedResult;
import dev.mislab.results.Uncertain;
import dev.mislab.results.calibration.Change;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Compares two fitted results: their cascade, theta and MS1's states. */
record FitChanges(SavedResult a, SavedResult b, Comparison comparison) {
  /** Error bars are estimates themselves, and with one antenna a side they can be too small. */
  private static final double SLACK = 1.5;

  /** Two measurements do not agree to this part of an error bar, even if it holds model error. */
  private static final double SAME_DATA = 1e-3;

  /** These terms change what the cascade stands for. */
  private static final Set<String> SHAPING_TERMS = Set.of("footprint", "states", "coupling");

  /** Frequencies this near are one. */
  private static final double SAME_HZ = 1;

  private static final int ELEMENTS_LISTED = 12;

  Comparison compare() {
    comparison.side("A", a.path(), a.verdict().key(), a.summary(), hasErrorBars(a));
    comparison.side("B", b.path(), b.verdict().key(), b.summary(), hasErrorBars(b));
    comparison.records(a.run(), b.run(), a.notes(), b.notes());
    FitChanges shown = a.band().isEmpty() && b.band().isEmpty() ? this : overTheBand();
    shown.compareParts();
    return comparison.with(a.findings(), b.findings());
  }

  /** Compares each frequency that both have, and returns the one to show: the most changed. */
  private FitChanges overTheBand() {
    List<FitChanges> shared = new ArrayList<>();
    ArrayNode list = Json.array();
    for (SavedResult first : a.each()) {
      double hz = first.carrierHz().orElse(Double.NaN);
      for (SavedResult second : b.each()) {
        if (Math.abs(second.carrierHz().orElse(Double.NaN) - hz) < SAME_HZ) {
          shared.add(new FitChanges(first, second, Comparison.of(first, second)));
        }
      }
    }
    if (shared.isEmpty()) {
      throw new InputException(
          "A and B share no frequency; to compare them all the same, fit each at one with mislab estimate --frequency-hz X");
    }
    List<String> changed = new ArrayList<>();
    for (FitChanges one : shared) {
      ObjectNode json = one.comparison.toJson();
      ObjectNode entry = list.addObject().put("frequency_hz", Math.round(one.hz()));
      if (json.get("cascade") instanceof ObjectNode cascade) {
        entry.setAll(cascade.retain("change_db", "expected_db", "gain_db", "gain_phase_deg"));
      }
      entry.set("changed", json.get("changed"));
      one.comparison.changedParts().forEach(name -> comparison.part(name, true));
      if (one.comparison.changed()) {
        changed.add(Text.gigahertz(one.hz()));
      }
    }
    FitChanges most = Collections.max(shared, Comparator.comparingDouble(FitChanges::prominence));
    comparison.field("by_frequency", list);
    comparison.field("frequency_hz", Json.tree(Math.round(most.hz())));
    String where =
        changed.isEmpty()
            ? ""
            : ", from " + changed.get(0) + " to " + changed.get(changed.size() - 1);
    comparison.row(
        "Frequencies", shared.size() + " compared; " + changed.size() + " changed" + where);
    comparison.row("Shown below", Text.gigahertz(most.hz()) + ", where they differ most");
    if (shared.size() < Math.max(a.each().size(), b.each().size())) {
      notCompared("only the frequencies that A and B share are compared: " + shared.size());
    }
    return new FitChanges(most.a, most.b, comparison);
  }

  private double hz() {
    return a.carrierHz().orElseThrow();
  }

  /** The largest change of any element or state, in error bars. */
  private double prominence() {
    return comparison.toJson().findValues("error_bars").stream()
        .mapToDouble(JsonNode::asDouble)
        .max()
        .orElse(0);
  }

  private void compareParts() {
    Optional<CascadeChange> cascade = cascade();
    comparison.field("cascade", cascade.map(CascadeChange::toJson).orElse(null));
    cascade.ifPresent(this::describe);
    comparison.theta(theta());
    comparison.states(states());
    boolean sameRun =
        a.run().isPresent() && a.run().map(RunFolder::id).equals(b.run().map(RunFolder::id));
    if (sameRun || cascade.filter(change -> change.errorBars() < SAME_DATA).isPresent()) {
      comparison.add(Finding.warning("shared_data", Comparison.SHARED_DATA));
    }
  }

  private Optional<CascadeChange> cascade() {
    boolean gridsKnown = a.layers().isPresent() && b.layers().isPresent();
    String reason = "A has " + shape(a, gridsKnown) + ", and B has " + shape(b, gridsKnown);
    Optional<CascadeChange> change = Optional.empty();
    if (shape(a, gridsKnown).equals(shape(b, gridsKnown))) {
      change = CascadeChange.of(a, b);
      reason = "no element has error bars in both";
    }
    if (change.isEmpty()) {
      notCompared("the cascades are not compared, because " + reason);
    }
    return change;
  }

  private void describe(CascadeChange change) {
    comparison.concluded(change.gainDb());
    comparison.part("the cascade", change.changed());
    String size =
        change.errorBars() > 0 ? Text.format("differs by %.1f dB", change.changeDb()) : "identical";
    String expected = Text.format(", where the error bars give %.1f dB", change.expectedDb());
    comparison.row("Cascade", size + expected + (change.changed() ? ", CHANGED" : ""));
    String phase =
        Finding.has(a.findings(), PhaseRetrieval.FREE_RUNNING_CODE)
                || Finding.has(b.findings(), PhaseRetrieval.FREE_RUNNING_CODE)
            ? "at an arbitrary phase"
            : Text.format("at %+.1f degrees", change.gainDeg());
    comparison.row(
        "Common gain", Text.format("%+.2f dB %s, which is taken out", change.gainDb(), phase));
    GridSize ms1 = a.layers().or(b::layers).map(Geometry::ms1).orElse(a.model().ms1());
    comparison.forPlots().put("commonPhase", phase).putPOJO("ms1", ms1);
    List<Integer> changed = change.changedElements();
    if (change.byAntennaGains()) {
      comparison.row(
          "",
          "A gain for each pair of antennas explains the change, as after moving a cable or restarting a radio");
    } else if (!changed.isEmpty()) {
      String which =
          changed.size() > ELEMENTS_LISTED
              ? changed.size() + " of " + change.elements().size()
              : changed.stream()
                  .map(m -> Integer.toString(m + 1))
                  .collect(Collectors.joining(", "));
      comparison.row("MS1 elements", which + " CHANGED");
    }
    if (change.changed() && !shapingTerms(a).equals(shapingTerms(b))) {
      comparison.add(
          Finding.warning(
              "models_differ",
              "A was fitted with %s and B with %s; a term that only one of them could learn may be the cause of the change",
              shapingTerms(a),
              shapingTerms(b)));
    }
  }

  private List<Change> theta() {
    boolean sameGrid =
        a.layers().isEmpty()
            || b.layers().isEmpty()
            || a.layers().get().ms2().equals(b.layers().get().ms2());
    if (a.fit().theta().size() != b.fit().theta().size() || !sameGrid) {
      notCompared("theta is not compared, because MS2 differs in size");
      return List.of();
    }
    List<Change> changes = new ArrayList<>(Change.between(theta(a), theta(b)));
    if (changes.removeIf(
        c -> !Double.isFinite(a.fit().thetaStd()[c.element()] + b.fit().thetaStd()[c.element()]))) {
      notCompared(
          "theta is not compared where a result took it from a calibration, or could not identify it");
    }
    return changes;
  }

  /** One change for each state that both know of, which they may have been told differently. */
  private List<Change> states() {
    if (learnt(a).isEmpty() && learnt(b).isEmpty()) {
      return List.of();
    }
    List<Complex> toldA = told(a);
    List<Complex> toldB = told(b);
    // A bounce inside an element imitates wrong states, so only fits of one kind are comparable.
    boolean alike =
        a.model().isCoupled() == b.model().isCoupled()
            && (!a.model().isCoupled() || learnt(a).isEmpty() == learnt(b).isEmpty());
    boolean matched =
        toldA.size() == toldB.size()
            && ((isNumbered(a) && isNumbered(b))
                || IntStream.range(0, toldA.size())
                    .allMatch(k -> StateTable.same(toldA.get(k), toldB.get(k))));
    List<Integer> both =
        IntStream.range(0, alike && matched ? toldA.size() : 0)
            .filter(
                k -> Double.isFinite(state(a, toldA.get(k)).std() + state(b, toldB.get(k)).std()))
            .boxed()
            .toList();
    List<Change> changes =
        Change.ofStates(
            both.stream().map(k -> state(a, toldA.get(k))).toList(),
            both.stream().map(k -> state(b, toldB.get(k))).toList());
    if (changes.isEmpty()) {
      notCompared("MS1's states are not compared, because A and B do not measure them alike");
    }
    return changes.stream().map(change -> change.numbered(both.get(change.element()))).toList();
  }

  /**
   * A result that learnt no states holds them to be as told, as closely as it predicts its check
   * patterns. The error bar is NaN if nothing tells.
   */
  private static Uncertain state(SavedResult result, Complex told) {
    if (learnt(result).isEmpty()) {
      double errorDb = result.fit().predictionError().map(PredictionError::db).orElse(Double.NaN);
      return new Uncertain(told, Math.sqrt(Decibels.toPowerRatio(errorDb)));
    }
    return LearntState.find(learnt(result), told)
        .map(LearntState::measured)
        .map(state -> new Uncertain(state.value(), SLACK * state.std()))
        .orElse(new Uncertain(told, Double.NaN));
  }

  private static List<LearntState> learnt(SavedResult result) {
    return LearntState.in(result.fit().arrays());
  }

  private static List<Complex> told(SavedResult result) {
    if (!isNumbered(result)) {
      return learnt(result).stream().map(LearntState::told).toList();
    }
    StateTable table = result.table().orElseThrow();
    return IntStream.range(0, table.states()).mapToObj(k -> table.response(0, k)).toList();
  }

  private static boolean isNumbered(SavedResult result) {
    return result.table().filter(table -> table.responses().rows() == 1).isPresent();
  }

  private static List<Uncertain> theta(SavedResult result) {
    return IntStream.range(0, result.fit().theta().size())
        .mapToObj(
            n ->
                Uncertain.measured(result.fit().theta().get(n), SLACK * result.fit().thetaStd()[n]))
        .toList();
  }

  /** A result that may be the conjugate of the truth can differ from its own repeat. */
  private static boolean hasErrorBars(SavedResult result) {
    return result.verdict() != Verdict.UNSOUND
        && !Finding.has(result.findings(), PhaseRetrieval.CONJUGATION_CODE);
  }

  private static String shape(SavedResult result, boolean asGrid) {
    StoredModel model = result.model();
    Object elements = asGrid ? model.ms1() : model.g().columns();
    return model.g().rows() + " rx, " + model.h().columns() + " tx and " + elements + " elements";
  }

  private static String shapingTerms(SavedResult result) {
    List<String> terms = result.fit().terms().stream().filter(SHAPING_TERMS::contains).toList();
    return terms.isEmpty() ? "an ideal surface" : String.join(", ", terms);
  }

  private void notCompared(String message) {
    comparison.add(Finding.warning("not_compared", message));
  }
}
