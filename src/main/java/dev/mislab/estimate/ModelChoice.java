package dev.mislab.estimate;

import dev.mislab.estimate.model.Layer;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.model.Model;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.estimate.terms.Terms;
import java.util.List;

/** Says which model was fitted, and why. */
final class ModelChoice {
  private ModelChoice() {}

  static String describe(Model model, FitOptions options, boolean needsFreeLayer) {
    Layer layer = model.layer();
    List<String> terms = Terms.keys(model::has);
    String reason;
    if (layer.isGiven()) {
      reason = "with the response of MS2 given";
    } else if (options.method() == Method.BALS) {
      reason = "in place of the given D, which cannot hold how MS2 couples to MS1";
    } else if (layer.theta().isEmpty()) {
      reason = "with no MS2";
    } else if (options.method() != Method.AUTO || options.terms().isPresent()) {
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
              + (options.terms().isPresent() ? ", as asked" : ", which the data shows");
    }
    return layer.method().label() + ", " + reason + "; " + others;
  }
}
