package dev.mislab.campaign.instrument;

import dev.mislab.base.Finding;
import dev.mislab.base.Text;
import dev.mislab.campaign.progress.Event;
import dev.mislab.campaign.progress.Role;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.signal.Snapshot;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.apache.commons.math3.stat.StatUtils;
import org.jspecify.annotations.Nullable;

/**
 * Catches the stale readings of an analyser or a script. A sweep takes time, so one that began too
 * early shows the previous pattern at its first frequencies only. An average that was not cleared
 * mixes two patterns everywhere, and only a repeat shows that.
 */
final class SweepCheck {
  /** Slots are repeated unasked at gaps that double up to this, and from 1 after a stale one. */
  private static final int WIDEST_GAP = 128;

  /**
   * Every slot is repeated for a spell at the start, and for a longer one after each stale slot.
   */
  private static final int FIRST_SPELL = 8;

  private static final int LONGEST_SPELL = 4096;

  /** How often a reading that shows the previous pattern against all odds is taken anew. */
  private static final int EXTRA_READINGS = 3;

  private final ReaderMeter meter;
  private final InstrumentContext context;
  private final int attempts;
  private final int tx;
  private final ChiSquare whole;
  private final ChiSquare oneColumn;
  private int gap = 1;
  private int unrepeated;
  private int spell = FIRST_SPELL;
  private int spellLeft = FIRST_SPELL;
  private boolean toldUnsteady;

  SweepCheck(ReaderMeter meter, InstrumentContext context, int attempts) {
    this.meter = meter;
    this.context = context;
    this.attempts = attempts;
    tx = meter.shape().tx();
    whole = meter.chiSquare();
    oneColumn = whole.forEntries(meter.shape().rx());
  }

  /** Whether a sounding has to be repeated, though as a whole it differs from the one before. */
  boolean doubts(Sounding sounding, Sounding before, boolean canTellApart) {
    return ++unrepeated >= gap || (canTellApart && startsThatMatch(sounding, before) > 0);
  }

  /**
   * Reads until two soundings in a row agree, and returns one of those.
   *
   * @param suspect whether the first matches the previous pattern's more than chance explains
   */
  Sounding settle(
      @Nullable Sounding before,
      Sounding first,
      Sounding second,
      boolean suspect,
      Supplier<Sounding> again) {
    boolean inSpell = spellLeft > 0;
    Sounding earlier = first;
    Sounding later = second;
    for (int extra = 0; ; extra++) {
      boolean stuck =
          suspect
              && extra < EXTRA_READINGS
              && before != null
              && before.latch().checksum() != later.latch().checksum()
              && whole.same(later, before);
      if (agree(earlier, later) && !stuck) {
        break;
      }
      if (extra >= Math.max(EXTRA_READINGS, attempts)) {
        tellUnsteady(first.slot());
        return later;
      }
      earlier = later;
      later = again.get();
    }
    meter.agreed(earlier, later);
    unrepeated = 0;
    if (!agree(first, later)) {
      gap = 1;
      spell = Math.min(LONGEST_SPELL, FIRST_SPELL * spell);
      spellLeft = spell;
      String message =
          Text.format("slot %d showed some or all of the pattern before it", first.slot() + 1);
      context.tell(Event.Kind.STALE, Role.RADIO, message);
    } else if (spellLeft > 0) {
      spellLeft--;
    } else if (before != null && before.latch().checksum() != first.latch().checksum()) {
      gap = Math.min(WIDEST_GAP, 2 * gap);
    }
    // In a spell the repeat does not depend on the noise, so keeping it biases nothing.
    boolean keepLater = inSpell || (before != null && beginsLike(earlier, before, later));
    return keepLater ? later : earlier;
  }

  private boolean agree(Sounding one, Sounding other) {
    return whole.same(one, other) && startsThatMatch(one, other) == tx;
  }

  /** Each transmit antenna has a sweep of its own, and any of them may come first. */
  private long startsThatMatch(Sounding one, Sounding other) {
    return IntStream.range(0, tx)
        .filter(t -> oneColumn.same(columns(one, t, t + 1), columns(other, t, t + 1)))
        .count();
  }

  /** Whether any first part of a sweep is more like {@code one} than {@code another}. */
  private boolean beginsLike(Sounding sweep, Sounding one, Sounding another) {
    int columns = sweep.snapshot().y().columns();
    return IntStream.iterate(tx, n -> n < 2 * columns, n -> 2 * n)
        .map(n -> Math.min(n, columns))
        .anyMatch(
            n -> whole.leansTo(columns(sweep, 0, n), columns(one, 0, n), columns(another, 0, n)));
  }

  /** Some columns alone, with the noise of their own frequencies. */
  private Sounding columns(Sounding all, int from, int to) {
    Snapshot s = all.snapshot();
    double[] byFrequency = all.measured().noiseByFrequency();
    double noise =
        byFrequency.length == 0
            ? s.noiseVariance()
            : StatUtils.mean(byFrequency, from / tx, (to - 1) / tx + 1 - from / tx);
    var y = ComplexMatrix.of(s.y().rows(), to - from, (r, c) -> s.y().get(r, from + c));
    var part = new Snapshot(y, noise, s.antennaSnrDb(), s.pilotFound(), 0, s.flatness());
    return all.with(new Sounding.Measured(part, Optional.empty(), new double[0]));
  }

  private void tellUnsteady(int slot) {
    String seen = Text.format("no two readings of slot %d agreed within the noise", slot + 1);
    context.tell(Event.Kind.RETRY, Role.RADIO, seen);
    if (!toldUnsteady) {
      toldUnsteady = true;
      context.tell(
          Role.RADIO,
          Finding.warning(
              "unsteady_readings",
              seen
                  + ", and the last was kept; others may be as unsure. Look for movement in the room,"
                  + " interference, a loose cable, or an average that runs on from sweep to sweep"));
    }
  }
}
