package dev.mislab.estimate;

import dev.mislab.estimate.model.LayerKind;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.model.Model;
import dev.mislab.estimate.model.Term;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.estimate.terms.WindowLayer;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/** Says which model was fitted, and why. */
final class ModelChoice {
  /** The order in which results list the terms. */
  static final List<String> ORDER =
      List.of("drift", "leakage", "footprint", "states", "snapshot_phase", "coupling");

  private ModelChoice() {}

  static List<String> terms(Model model, List<String> nonlinear) {
    return Stream.of(
            model.terms().stream().map(Term::key).toList(), model.layer().termKeys(), nonlinear)
        .flatMap(List::stream)
        .sorted(
            Comparator.comparingInt(key -> ORDER.contains(key) ? ORDER.indexOf(key) : ORDER.size()))
        .toList();
  }

  static String describe(
      LayerKind layer, List<String> terms, FitOptions options, boolean needsFreeLayer) {
    String reason;
    if (layer.isGiven()) {
      reason = "with the response of MS2 given";
    } else if (layer instanceof WindowLayer ideal && ideal.covered() == 0) {
      reason = "with no MS2";
    } else if (options.method() != Method.AUTO) {
      reason = "as asked";
    } else if (layer.isFree()) {
      reason = "because an ideal MS2 leaves structure in the residual that a free D explains";
    } else if (needsFreeLayer) {
      reason = "because this data cannot determine a free D";
    } else {
      reason = "because a free D explains no more than noise would";
    }
    String others =
        options.roomTerms()
            ? "the data shows no drift or leakage"
            : "drift and leakage are not modelled";
    if (!terms.isEmpty()) {
      List<String> words = terms.stream().map(key -> key.replace('_', ' ')).toList();
      String allButLast = String.join(", ", words.subList(0, words.size() - 1));
      others =
          "with "
              + allButLast
              + (allButLast.isEmpty() ? "" : " and ")
              + words.get(words.size() - 1)
              + ", which the data shows";
    }
    return layer.method().label() + ", " + reason + "; " + others;
  }
}
