package dev.mislab.campaign.instrument;

import dev.mislab.base.Text;
import dev.mislab.campaign.plan.Settings;
import dev.mislab.campaign.progress.Event;
import dev.mislab.campaign.progress.Role;
import dev.mislab.device.DeviceException;
import dev.mislab.device.DeviceException.Recovery;
import dev.mislab.signal.PhaseStability;
import dev.mislab.signal.Snapshot;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Takes a shot, and takes it again when the samples may not be the pattern's own: when they look
 * like the shot before, or hold no pilot.
 *
 * <p>A doubted shot is kept if the second agrees with it. Always keeping the second would select on
 * the noise, and bias Y.
 */
final class VerifyingSounder {
  /** Below this mean power over noise, all patterns look alike and nothing can be told. */
  private static final double LEAST_TELLING_POWER = 3;

  /** What a shot suggests about samples that lag behind the patterns. */
  enum LagSign {
    NONE,
    /** It looked like the shot before, twice over, as two patterns may by chance. */
    REPEATED,
    /** It looked like the shot before, and then changed. */
    CHANGED
  }

  private final Sounder sounder;
  private final InstrumentContext surroundings;
  private final ChiSquare likeness;
  private final int entries;
  private double energySum;
  private double noiseSum;
  private double strongestEnergy;
  private int @Nullable [] strongestPattern;
  private @Nullable Sounding previous;
  private boolean followsPrevious;
  private LagSign lagSign = LagSign.NONE;

  VerifyingSounder(Settings settings, Sounder sounder, InstrumentContext surroundings) {
    this.sounder = sounder;
    this.surroundings = surroundings;
    entries = settings.radio().rx() * settings.radio().tx();
    likeness = new ChiSquare(entries);
  }

  /** Finds the pilot, and repeats one pattern to see whether its phase holds. */
  void listen(int[][] patterns) {
    int[] audible = sounder.findAudible(patterns);
    long restarts = sounder.restarts();
    List<Snapshot> repeats = repeat(audible);
    if (sounder.restarts() - restarts == PhaseStability.REPEATS) {
      sounder.ignoreRestarts();
      String message =
          "the radio begins a new stream with every capture, so its restarts cannot be seen; a"
              + " channel whose phase changes shows only in the fit's residual";
      surroundings.events().accept(Event.of(Event.Kind.WARNING, Role.RADIO, message));
    } else if (sounder.restarts() > restarts) {
      repeats = repeat(audible);
    }
    PhaseStability.warning(repeats)
        .ifPresent(w -> surroundings.events().accept(Event.of(Event.Kind.SPOILED, Role.RADIO, w)));
  }

  private List<Snapshot> repeat(int[] states) {
    return Stream.generate(() -> shoot(0, states, () -> {}).snapshot())
        .limit(PhaseStability.REPEATS)
        .toList();
  }

  /** That of the latest {@link #take}. */
  LagSign lagSign() {
    return lagSign;
  }

  /** After a move or a pause, the last shot says nothing of what old samples would show. */
  void forgetPrevious() {
    previous = null;
  }

  /** {@code meanwhile} runs once, while the pattern settles. */
  Sounding take(int slot, int[] states, Runnable meanwhile) {
    Sounding before = previous;
    long restarts = sounder.restarts();
    Sounding first = shoot(slot, states, meanwhile);
    boolean comparable = followsPrevious;
    boolean repeats = before != null && telling() && likeness.same(first, before);
    lagSign = repeats ? LagSign.REPEATED : LagSign.NONE;
    if (comparable && !repeats && !isSilent(first)) {
      return first;
    }
    Sounding second = shoot(slot, states, () -> {});
    if (isSilent(second)) {
      second = afterProofOfTransmitter(slot, states);
    }
    boolean agree = likeness.same(first, second);
    // A weak pattern agrees with silence too, but the sync frames can tell the two apart.
    if (isSilent(first) && !isSilent(second)) {
      if (!agree) {
        tell(Event.Kind.RETRY, "no pilot was found in slot %d, and then it was back", slot);
      }
      return second;
    }
    if (agree) {
      return before != null && likeness.leansTo(first, before, second) ? second : first;
    }
    if (!comparable || sounder.restarts() != restarts || likeness.sameButForJitter(first, second)) {
      return second;
    }
    // Interference may have hit the second shot, so a third decides.
    Sounding third = shoot(slot, states, () -> {});
    lagSign = LagSign.CHANGED;
    if (likeness.sameButForJitter(second, third)) {
      tell(Event.Kind.STALE, "slot %d showed the pattern before it", slot);
      return second;
    }
    return isSilent(third) ? second : third;
  }

  /** A null and a transmitter that has stopped look alike, until another pattern gives a signal. */
  private Sounding afterProofOfTransmitter(int slot, int[] states) {
    int[] loud = Objects.requireNonNull(strongestPattern);
    sounder.retryingRadio(
        () -> {
          // The first of two shots flushes out samples that are one pattern behind.
          shoot(slot, loud, () -> {});
          if (isSilent(shoot(slot, loud, () -> {}))) {
            throw new DeviceException(
                Recovery.RETRY,
                "no pilot found, even with a pattern that gave a strong signal before; check that"
                    + " the transmitter is still sending");
          }
        });
    shoot(slot, states, () -> {});
    return shoot(slot, states, () -> {});
  }

  private Sounding shoot(int slot, int[] states, Runnable meanwhile) {
    long requests = sounder.requests();
    Sounding shot = sounder.shoot(slot, states, sounder.settle(), meanwhile);
    followsPrevious = previous != null && sounder.requests() == requests + 1;
    previous = shot;
    if (shot.snapshot().pilotFound()) {
      double energy = shot.snapshot().y().energy();
      energySum += energy;
      noiseSum += shot.snapshot().noiseVariance() * entries;
      if (energy > strongestEnergy) {
        strongestEnergy = energy;
        strongestPattern = states;
      }
    }
    return shot;
  }

  private boolean telling() {
    return energySum > LEAST_TELLING_POWER * noiseSum;
  }

  private boolean isSilent(Sounding shot) {
    return !shot.snapshot().pilotFound() && strongestPattern != null;
  }

  private void tell(Event.Kind kind, String template, int slot) {
    surroundings.events().accept(Event.of(kind, Role.RADIO, Text.format(template, slot + 1)));
  }
}
