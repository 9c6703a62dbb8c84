package dev.mislab.campaign;

import dev.mislab.base.Finding;
import dev.mislab.base.Text;
import dev.mislab.campaign.GainFit.Repeat;
import dev.mislab.campaign.instrument.ChiSquare;
import dev.mislab.campaign.instrument.Instruments;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.progress.Event;
import dev.mislab.campaign.progress.Role;
import dev.mislab.campaign.store.GainCorrection;
import dev.mislab.campaign.store.StoredSnapshot;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.model.signal.Snapshot;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Measures earlier snapshots again after a break or a restart of the radio, to tell whether the
 * channels' gains or the room have changed since.
 */
final class Continuity {
  static final String RESTART = "when the radio restarted";

  private static final double SPOILING_CHANGE_DB = -20;

  /** Past this the noise differs too much between the parts of a run for one set of error bars. */
  private static final double LARGEST_GAIN_DB = 6;

  /** While the p-value for unchanged gains is below this, more positions are measured. */
  private static final double SCREENING_P_VALUE = 0.05;

  private static final double SIGNIFICANCE = 1e-4;
  private static final int FEWEST_SWEEPS = 32;

  /** The error that a correction should add to the estimate, as a share of the noise's own. */
  private static final double ERROR_SHARE = 0.125;

  /**
   * What the check found.
   *
   * @param correction for the snapshots that follow
   */
  record Conclusion(Event event, Optional<GainCorrection> correction) {
    boolean changed() {
      return event.kind() != Event.Kind.NOTE;
    }
  }

  private final Plan plan;
  private final Instruments instruments;
  private final boolean commonPhase;
  private final List<StoredSnapshot> earlier;
  private final List<StoredSnapshot> contradicted = new ArrayList<>();

  /** {@code earlier} is oldest first, and not empty. */
  Continuity(Instruments instruments, List<StoredSnapshot> earlier) {
    plan = instruments.plan();
    this.instruments = instruments;
    commonPhase = instruments.hasCommonPhase();
    this.earlier = earlier;
  }

  /** Begins again if the radio restarts meanwhile. {@code when} names the break in messages. */
  Conclusion check(String when) {
    // Comparing with corrected snapshots would pile one correction's error on another's.
    double leastError = earlier.stream().mapToDouble(StoredSnapshot::gainError).min().orElseThrow();
    List<StoredSnapshot> usable =
        earlier.stream().filter(old -> old.gainError() == leastError).toList();
    List<Repeat> repeats = instruments.inOneStream(() -> repeat(usable));
    GainFit fit = GainFit.of(repeats, commonPhase);
    if (!fit.explainsRepeats()) {
      instruments.requireFreshSamples();
    }
    return judge(fit, leastError, when, Text.format("%d snapshots", repeats.size()));
  }

  /**
   * The snapshots whose own repeat differed in the last check. One that was stale just before the
   * break is too few to fail the check as a whole.
   */
  List<StoredSnapshot> contradicted() {
    return List.copyOf(contradicted);
  }

  /** Repeats the newest positions first: the break may have come before their stage check. */
  private List<Repeat> repeat(List<StoredSnapshot> usable) {
    Map<Integer, List<StoredSnapshot>> byPosition = new LinkedHashMap<>();
    usable.forEach(
        old -> byPosition.computeIfAbsent(old.position(), u -> new ArrayList<>()).add(old));
    List<List<StoredSnapshot>> visits = new ArrayList<>(byPosition.values());
    Collections.reverse(visits);
    List<Repeat> repeats = new ArrayList<>();
    contradicted.clear();
    ChiSquare chiSquare = new ChiSquare(plan.settings().gainShape().entries());
    int most = mostRepeats(usable.size());
    long restarts = instruments.restarts();
    for (List<StoredSnapshot> all : visits) {
      List<StoredSnapshot> visit = all.subList(Math.max(0, all.size() - most), all.size());
      int position = visit.get(0).position();
      int[][] planned = plan.schedule().states(position);
      int[][] patterns = visit.stream().map(old -> planned[old.slot()]).toArray(int[][]::new);
      List<Snapshot> now = instruments.measure(position, patterns);
      if (instruments.restarts() != restarts) {
        break;
      }
      for (int i = 0; i < patterns.length; i++) {
        StoredSnapshot old = visit.get(i);
        Snapshot again = now.get(i);
        if (!chiSquare.same(old.y(), old.noiseVariance(), again, commonPhase)) {
          contradicted.add(old);
        }
        repeats.add(
            new Repeat(position, old.y(), old.noiseVariance(), again.y(), again.noiseVariance()));
      }
      if (repeats.size() >= Math.min(most, plan.patterns().slots())
          && (repeats.size() >= repeatsForACorrection(usable.size())
              || GainFit.of(repeats, commonPhase).pValue() > SCREENING_P_VALUE)) {
        break;
      }
    }
    return repeats;
  }

  /** Sweeps are slow and a position may have thousands, so only its newest are repeated. */
  private int mostRepeats(int uncorrected) {
    return plan.settings().usesPilots()
        ? Integer.MAX_VALUE
        : (int) Math.max(FEWEST_SWEEPS, Math.ceil(repeatsForACorrection(uncorrected)));
  }

  /**
   * K repeats leave each gain with 2 / K of one snapshot's error, and that acts on the corrected
   * share of the run. The fit leaves each element with M / N of it, from all N snapshots.
   */
  private double repeatsForACorrection(int uncorrected) {
    double share = 1 - (double) uncorrected / plan.snapshots();
    return 2 * share * share * plan.snapshots() / plan.patterns().elements() / ERROR_SHARE;
  }

  /** {@code earlierError} is that of the correction which the earlier snapshots had themselves. */
  static Conclusion judge(GainFit fit, double earlierError, String when, String what) {
    boolean explained = fit.explainsRepeats();
    boolean gainsChanged = fit.pValue() < SIGNIFICANCE;
    if (explained && !gainsChanged) {
      String message =
          "the room is unchanged: " + what + ", measured again, agree within the noise";
      return new Conclusion(
          Event.of(null, Finding.note("room_unchanged", message)), Optional.empty());
    }
    double error = Math.pow(Math.sqrt(fit.error()) + Math.sqrt(earlierError), 2);
    Optional<GainCorrection> correction =
        gainsChanged ? Optional.of(new GainCorrection(fit.gain(), error)) : Optional.empty();
    if (!explained) {
      boolean spoiled = fit.unexplainedDb() > SPOILING_CHANGE_DB;
      String message =
          Text.format(
              "the room has changed %s, or MS2 is not where it was: %s, measured again, differ by"
                  + " %.1f dB of the signal, which no gain of a channel explains. The two parts of"
                  + " this run do not show the same channel; start a new run",
              when, what, fit.unexplainedDb());
      return new Conclusion(
          Event.of(null, Finding.warning("room_changed", message).asErrorIf(spoiled)),
          spoiled ? Optional.empty() : correction);
    }
    return changedGains(fit.gain(), correction, when, what, error);
  }

  private static Conclusion changedGains(
      ComplexMatrix gain,
      Optional<GainCorrection> correction,
      String when,
      String what,
      double error) {
    double mostDb = 0;
    double mostRad = 0;
    for (int r = 0; r < gain.rows(); r++) {
      for (int t = 0; t < gain.columns(); t++) {
        mostDb = Math.max(mostDb, Math.abs(Decibels.of(gain.get(r, t).power())));
        mostRad = Math.max(mostRad, Math.abs(gain.get(r, t).phaseRad()));
      }
    }
    String found =
        Text.format(
            "the channels' gain changed %s: %s, measured again, differ by up to %.1f dB and %.0f"
                + " degrees. ",
            when, what, mostDb, Math.toDegrees(mostRad));
    if (mostDb > LARGEST_GAIN_DB) {
      String remedy =
          "That is too much to correct; check the gains and cables, and start a new run";
      return new Conclusion(
          Event.of(Role.RADIO, Finding.error("gain_changed", found + remedy)), Optional.empty());
    }
    String outcome =
        Text.format(
            "Later snapshots are corrected to the earlier gains, within %.0f dB of the signal",
            Decibels.of(error));
    return new Conclusion(
        Event.of(Role.RADIO, Finding.warning("gain_corrected", found + outcome)), correction);
  }
}
