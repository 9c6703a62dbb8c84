package dev.mislab.estimate.selection;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Json;
import dev.mislab.base.Progress;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.model.Term;
import dev.mislab.estimate.terms.Footprint;
import dev.mislab.estimate.terms.MovingPorts;
import dev.mislab.estimate.terms.StoredModel;
import dev.mislab.estimate.terms.Terms;
import dev.mislab.math.ComplexMatrix;
import java.util.Arrays;
import java.util.Collection;
import java.util.Optional;
import java.util.Set;

/**
 * What to fit, and how much to say about it.
 *
 * @param seed for restarts, held-out snapshots and resampled error bars
 * @param response the D that {@link Method#BALS} takes as known
 * @param errorBars whether to compute error bars and the held-out error
 * @param roomTerms whether drift, leakage and the other terms are modelled when the data shows them
 * @param progress hears of the passes of a long fit
 * @param terms the keys of the terms to fit, if they are not to be chosen
 * @param neighbour a fit of similar data to start from
 */
public record FitOptions(
    Method method,
    long seed,
    Optional<ComplexMatrix> response,
    boolean errorBars,
    boolean roomTerms,
    Progress progress,
    Optional<Set<String>> terms,
    Optional<StoredModel> neighbour) {

  /** With the terms that the data shows, from no earlier fit. */
  public FitOptions(
      Method method,
      long seed,
      Optional<ComplexMatrix> response,
      boolean errorBars,
      boolean roomTerms,
      Progress progress) {
    this(
        method, seed, response, errorBars, roomTerms, progress, Optional.empty(), Optional.empty());
  }

  /** The defaults. Only {@link Method#TALS} starts without drift and leakage, as in the paper. */
  public static FitOptions of(Method method) {
    return new FitOptions(
        method, 1, Optional.empty(), true, method != Method.TALS, Progress.IGNORED);
  }

  public FitOptions withSeed(long newSeed) {
    return new FitOptions(
        method, newSeed, response, errorBars, roomTerms, progress, terms, neighbour);
  }

  /**
   * Gives D to {@link Method#BALS}; other methods ignore it.
   *
   * @param d one row for each slab of the measurement, in the slabs' order; or, when only some
   *     positions were measured, all U rows in the order of the positions
   */
  public FitOptions withResponse(ComplexMatrix d) {
    return new FitOptions(
        method, seed, Optional.of(d), errorBars, roomTerms, progress, terms, neighbour);
  }

  /** Skips the error bars and the held-out error, which are then NaN. The fit is the same. */
  public FitOptions withoutErrorBars() {
    return new FitOptions(method, seed, response, false, roomTerms, progress, terms, neighbour);
  }

  public FitOptions withProgress(Progress listener) {
    return new FitOptions(method, seed, response, errorBars, roomTerms, listener, terms, neighbour);
  }

  /** Lets {@link Method#TALS} have terms too. */
  public FitOptions withRoomTerms() {
    return new FitOptions(method, seed, response, errorBars, true, progress, terms, neighbour);
  }

  /**
   * Fits just these terms, as far as the data leaves room for them, and chooses none. With {@link
   * Method#AUTO}, D is then ideal.
   */
  public FitOptions withTerms(Collection<String> keys) {
    if (!Terms.keys(term -> true).containsAll(keys)) {
      throw new IllegalArgumentException("no such term among " + keys);
    }
    return new FitOptions(
        method,
        seed,
        response,
        errorBars,
        roomTerms || !keys.isEmpty(),
        progress,
        Optional.of(Set.copyOf(keys)),
        neighbour);
  }

  /**
   * Starts from a fit of the same bench, as at a neighbouring frequency. That saves the search for
   * the coupling; the linear part has a start in closed form, which is as good.
   */
  public FitOptions startingFrom(StoredModel other) {
    return new FitOptions(
        method, seed, response, errorBars, roomTerms, progress, terms, Optional.of(other));
  }

  /** Whether the model may have this term. */
  public boolean allows(Term term) {
    return terms
        .map(keys -> keys.contains(term.key()))
        .orElse(
            roomTerms
                && (method == Method.AUTO || !(term instanceof Footprint))
                && (method == Method.AUTO
                    || method == Method.BALS
                    || !(term instanceof MovingPorts)));
  }

  /** The settings that a result records. */
  public ObjectNode toJson() {
    return Json.object()
        .put("method", method.label())
        .put("seed", seed)
        .put("error_bars", errorBars)
        .put("room_terms", roomTerms);
  }

  /** Reads {@link #toJson}. What is missing takes its default. */
  public static FitOptions read(JsonNode json) {
    FitOptions usual =
        of(
            Arrays.stream(Method.values())
                .filter(method -> method.label().equals(json.path("method").asText()))
                .findFirst()
                .orElse(Method.AUTO));
    return new FitOptions(
        usual.method,
        json.path("seed").asLong(usual.seed),
        Optional.empty(),
        json.path("error_bars").asBoolean(usual.errorBars),
        json.path("room_terms").asBoolean(usual.roomTerms),
        Progress.IGNORED);
  }
}
