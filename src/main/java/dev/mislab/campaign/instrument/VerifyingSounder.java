package dev.mislab.campaign.instrument;

import dev.mislab.base.Text;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.plan.Settings;
import dev.mislab.campaign.progress.Event;
import dev.mislab.campaign.progress.Role;
import dev.mislab.device.DeviceException;
import dev.mislab.model.signal.Snapshot;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Sounds a pattern, and repeats the sounding if it may be wrong: if it matches the previous
 * pattern's, as stale samples would, or if it holds no signal.
 *
 * <p>If the repeat agrees, the first sounding is kept. Always keeping the repeat would select on
 * the noise, and bias Y.
 */
final class VerifyingSounder {
  /** Below this ratio of mean power to noise, patterns cannot be told apart. */
  private static final double MIN_POWER_OVER_NOISE = 3;

  /** What a sounding suggests about samples that lag behind the patterns. */
  enum LagSign {
    NONE,
    /** It matched the previous pattern's, which chance is unlikely to explain. */
    REPEATED,
    /** It changed when it was repeated. */
    CHANGED
  }

  private final Sounder sounder;
  private final InstrumentContext context;
  private final ChiSquare chiSquare;
  private final ChiSquare.ChanceMatches chanceMatches;
  private final Optional<SweepCheck> sweeps;
  private final double entries;

  /**
   * With varied patterns the fit can find each snapshot's phase, and a codebook's powers need none.
   */
  private final boolean needsCommonPhase;

  private final boolean silenceDependsOnY;
  private final Witnesses witnesses;
  private double energySum;
  private double noiseSum;
  private @Nullable Sounding previous;
  private boolean followsPrevious;
  private LagSign lagSign = LagSign.NONE;

  VerifyingSounder(Plan plan, Sounder sounder, InstrumentContext context) {
    Settings settings = plan.settings();
    this.sounder = sounder;
    this.context = context;
    needsCommonPhase = !settings.training().vary() && plan.codebook().isEmpty();
    silenceDependsOnY = sounder.meter().hearsInY();
    witnesses =
        new Witnesses(
            plan.typicalPatterns().states(),
            Math.max(1, sounder.patternsTried() / settings.retry().attempts()));
    chiSquare = sounder.meter().chiSquare();
    sweeps = sounder.meter().sweepCheck();
    entries = chiSquare.entries();
    chanceMatches = chiSquare.new ChanceMatches();
  }

  /** Finds the signal, and repeats one pattern to see whether its phase holds. */
  void listen(int[][] patterns) {
    int[] audible = sounder.findAudible(patterns);
    sounder.checkPhaseStability(
        () -> sound(0, audible, () -> {}).snapshot(),
        warning -> context.tell(Role.RADIO, warning.asErrorIf(needsCommonPhase)));
  }

  /** What the latest {@link #take} showed. */
  LagSign lagSign() {
    return lagSign;
  }

  /** Call after a move or a pause, when stale samples would not match the last sounding. */
  void forgetPrevious() {
    previous = null;
  }

  /** {@code meanwhile} runs once, while the pattern settles. */
  Sounding take(int slot, int[] states, Runnable meanwhile) {
    Sounding before = previous;
    long restarts = sounder.restarts();
    Sounding first = sound(slot, states, meanwhile);
    boolean comparable = followsPrevious;
    boolean repeats = before != null && canTellPatternsApart() && chiSquare.same(first, before);
    boolean suspect = before != null && chanceMatches.add(before, first, repeats);
    lagSign = suspect ? LagSign.REPEATED : LagSign.NONE;
    boolean doubted =
        before != null
            && sweeps.isPresent()
            && sweeps.get().doubts(first, before, canTellPatternsApart());
    if (comparable && !repeats && !doubted && !isSilent(first)) {
      return first;
    }
    Sounding second = sound(slot, states, () -> {});
    if (isSilent(second)) {
      second = soundAfterTransmitterCheck(slot, states, second);
    }
    boolean agree = chiSquare.same(first, second);
    // A weak channel and a missing signal agree within the noise, so prefer the sounding for which
    // the transmitter is known to be on.
    // That would select on the noise of Y, though, if the signal is sought in Y itself.
    if (isSilent(first) && !(agree && silenceDependsOnY)) {
      if (!agree && !isSilent(second)) {
        tell(
            Event.Kind.RETRY,
            sounder.meter().words().noSignal() + " in slot %d, and then the signal was back",
            slot);
      }
      return second;
    }
    if (sweeps.isPresent()) {
      boolean unlikely = suspect || (repeats && entries > RepeatNoise.FEW_ENTRIES);
      return sweeps
          .get()
          .settle(before, first, second, unlikely, () -> sound(slot, states, () -> {}));
    }
    if (agree) {
      return before != null && chiSquare.leansTo(first, before, second) ? second : first;
    }
    if (!comparable
        || sounder.restarts() != restarts
        || chiSquare.sameButForJitter(first, second)) {
      return second;
    }
    // Interference may have hit the second sounding, so a third decides.
    Sounding third = sound(slot, states, () -> {});
    lagSign = LagSign.CHANGED;
    if (chiSquare.sameButForJitter(second, third)) {
      tell(Event.Kind.STALE, "slot %d showed the pattern before it", slot);
      return second;
    }
    return isSilent(third) ? second : third;
  }

  /** A null and a transmitter that has stopped look alike, until another pattern gives a signal. */
  private Sounding soundAfterTransmitterCheck(int slot, int[] states, Sounding silent) {
    sounder.retryingMeter(
        () -> {
          if (witnesses.next().stream().noneMatch(pattern -> isHeard(slot, pattern))) {
            throw DeviceException.retry(
                "%s, even with a pattern that gave a strong signal before; check that the transmitter is still sending",
                sounder.meter().words().noSignal());
          }
        });
    Sounding flushing = sound(slot, states, () -> {});
    Sounding last = sound(slot, states, () -> {});
    // The transmitter may have dropped out for the last one alone, which then stands apart.
    boolean apart =
        isSilent(last)
            && ChiSquare.distanceSquared(flushing, silent)
                < ChiSquare.distanceSquared(last, silent);
    return apart ? flushing : last;
  }

  private boolean isHeard(int slot, int[] states) {
    // The first of two soundings flushes out samples that are one pattern behind.
    sound(slot, states, () -> {});
    return !isSilent(sound(slot, states, () -> {}));
  }

  private Sounding sound(int slot, int[] states, Runnable meanwhile) {
    long requests = sounder.requests();
    Sounding sounding = sounder.sound(slot, states, sounder.latcher().settle(), meanwhile);
    followsPrevious = previous != null && sounder.requests() == requests + 1;
    previous = sounding;
    witnesses.add(states, sounding.snapshot());
    if (sounding.isHeard()) {
      energySum += sounding.snapshot().y().energy();
      noiseSum += sounding.snapshot().noiseVariance() * entries;
    }
    return sounding;
  }

  private boolean canTellPatternsApart() {
    return energySum > MIN_POWER_OVER_NOISE * noiseSum;
  }

  private boolean isSilent(Sounding sounding) {
    return !sounding.isHeard() && !witnesses.isEmpty();
  }

  private void tell(Event.Kind kind, String template, int slot) {
    context.tell(kind, Role.RADIO, Text.format(template, slot + 1));
  }

  /**
   * The patterns most likely to show that the transmitter is on. With few antennas, one that was
   * strong at another position may be a null at this one, so each is ranked by its latest sounding.
   */
  static final class Witnesses {
    private static final int KEPT = 32;
    private static final int TRIED_TOGETHER = 4;

    private record Witness(int[] states, double energy) {}

    /** The strongest first. */
    private final List<Witness> ranked = new ArrayList<>();

    private final int[][] planned;
    private final int plannedTogether;
    private int nextPlanned;

    /**
     * So many of the planned patterns are tried too, since all that were heard so far may be weak.
     */
    Witnesses(int[][] planned, int plannedTogether) {
      this.planned = planned;
      this.plannedTogether = plannedTogether;
    }

    void add(int[] states, Snapshot snapshot) {
      boolean known = ranked.removeIf(witness -> Arrays.equals(witness.states(), states));
      if (known || snapshot.pilotFound()) {
        ranked.add(new Witness(states, snapshot.y().energy()));
        ranked.sort(Comparator.comparingDouble(witness -> -witness.energy()));
      }
      if (ranked.size() > KEPT) {
        ranked.remove(KEPT);
      }
    }

    /** Whether no pattern has given a signal yet. */
    boolean isEmpty() {
      return ranked.isEmpty();
    }

    /**
     * The patterns to try, in order. Those that prove silent sink, so asking again gives others.
     */
    List<int[]> next() {
      List<int[]> patterns = new ArrayList<>();
      ranked.stream().limit(TRIED_TOGETHER).forEach(witness -> patterns.add(witness.states()));
      for (int i = 0; i < plannedTogether; i++) {
        patterns.add(planned[nextPlanned]);
        nextPlanned = (nextPlanned + 1) % planned.length;
      }
      return patterns;
    }
  }
}
