package dev.mislab.campaign;

import dev.mislab.base.Text;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.Products;
import dev.mislab.signal.Snapshot;
import java.util.List;

/** Measures a few earlier snapshots again, to tell whether the room has changed since. */
final class RoomCheck {
  private static final int SNAPSHOTS = 8;
  private static final double SPOILING_CHANGE_DB = -20;

  private RoomCheck() {}

  /** {@code earlier} is oldest first, and not empty. */
  static Event run(Plan plan, Instruments instruments, List<StoredSnapshot> earlier) {
    int position = earlier.get(earlier.size() - 1).position();
    List<StoredSnapshot> there =
        earlier.stream().filter(old -> old.position() == position).toList();
    // The newest, since the break may have come before the stage was checked behind them.
    List<StoredSnapshot> before =
        there.subList(Math.max(0, there.size() - SNAPSHOTS), there.size());
    int[][] patterns =
        before.stream().map(old -> plan.patterns().states()[old.slot()]).toArray(int[][]::new);
    List<Snapshot> now = instruments.measure(position, patterns);
    double noiseVariance =
        (before.stream().mapToDouble(StoredSnapshot::noiseVariance).sum()
                + now.stream().mapToDouble(Snapshot::noiseVariance).sum())
            / before.size();
    return judge(
        stack(before.stream().map(StoredSnapshot::y).toList()),
        stack(now.stream().map(Snapshot::y).toList()),
        noiseVariance,
        Text.format("%d snapshots of position %d, measured again,", before.size(), position + 1));
  }

  /** {@code noiseVariance} is that of an entry of the difference. */
  static Event judge(ComplexMatrix before, ComplexMatrix now, double noiseVariance, String what) {
    int entries = before.rows() * before.columns();
    Likeness likeness = new Likeness(entries);
    if (likeness.same(before, now, noiseVariance)) {
      return Event.of(
          Event.Kind.NOTE, "the room is unchanged: " + what + " agree within the noise");
    }
    Complex overlap = Products.inner(before, now);
    Complex gain = Complex.polar(Math.sqrt(now.energy() / before.energy()), overlap.phaseRad());
    ComplexMatrix turned =
        ComplexMatrix.of(before.rows(), before.columns(), (r, c) -> before.get(r, c).times(gain));
    if (likeness.same(turned, now, noiseVariance)) {
      return Event.of(
          Event.Kind.WARNING,
          Text.format(
              "the link's gain changed during the break: %s differ by a common %.1f dB and %.0f"
                  + " degrees. The drift term of method auto absorbs that",
              what, Decibels.of(gain.power()), Math.toDegrees(gain.phaseRad())));
    }
    double changeDb =
        Decibels.of((before.distanceSquared(now) - entries * noiseVariance) / before.energy());
    return Event.of(
        changeDb > SPOILING_CHANGE_DB ? Event.Kind.SPOILED : Event.Kind.WARNING,
        Text.format(
            "the room has changed during the break, or MS2 is not where it was: %s differ by %.1f"
                + " dB of the signal. The two parts of this run do not show the same channel; start"
                + " a new run",
            what, changeDb));
  }

  /** One row for each matrix. */
  private static ComplexMatrix stack(List<ComplexMatrix> matrices) {
    int columns = matrices.get(0).columns();
    return ComplexMatrix.of(
        matrices.size(),
        matrices.get(0).rows() * columns,
        (k, entry) -> matrices.get(k).get(entry / columns, entry % columns));
  }
}
