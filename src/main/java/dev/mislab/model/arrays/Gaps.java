package dev.mislab.model.arrays;

import dev.mislab.base.Finding;
import dev.mislab.base.Text;
import dev.mislab.math.BySlab;
import dev.mislab.math.Tensor;
import dev.mislab.model.CheckSnapshots;
import dev.mislab.model.ColumnMajor;
import dev.mislab.model.Measurement;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * Takes out the positions and slots of which nothing was measured. A single missing snapshot stays,
 * as zeros, and the fit leaves it out.
 *
 * @param slabs the slabs that are kept
 */
record Gaps(Measurement whole, int[] slabs, int[] slots) {
  static Gaps of(Measurement whole) {
    Tensor y = whole.y();
    return new Gaps(
        whole,
        IntStream.range(0, y.positions())
            .filter(u -> IntStream.range(0, y.slots()).anyMatch(s -> has(y, s, u)))
            .toArray(),
        IntStream.range(0, y.slots())
            .filter(s -> IntStream.range(0, y.positions()).anyMatch(u -> has(y, s, u)))
            .toArray());
  }

  Measurement rest() {
    Optional<CheckSnapshots> checks = whole.checks().flatMap(this::completeChecks);
    return new Measurement(
        whole.geometry(),
        select(whole.y(), slots),
        select(whole.patterns(), slots),
        Arrays.stream(slabs).map(u -> whole.positions()[u]).toArray(),
        Arrays.stream(whole.visitOrder())
            .map(u -> Arrays.binarySearch(slabs, u))
            .filter(u -> u >= 0)
            .toArray(),
        whole.noiseVariance(),
        checks);
  }

  List<Finding> findings() {
    List<Finding> findings = new ArrayList<>();
    leftOut("Y", slabs, whole.y().positions(), "last").ifPresent(findings::add);
    leftOut("Y", slots, whole.y().slots(), "third").ifPresent(findings::add);
    whole
        .checks()
        .flatMap(
            checks -> leftOut("Y_check", completeSlots(checks.y()), checks.y().slots(), "third"))
        .ifPresent(findings::add);
    return findings;
  }

  private static Optional<Finding> leftOut(String name, int[] kept, int all, String axis) {
    return IntStream.range(0, all)
        .filter(i -> Arrays.binarySearch(kept, i) < 0)
        .boxed()
        .findFirst()
        .map(
            first ->
                Finding.warning(
                    "missing_snapshots",
                    Text.format(
                        "%s is NaN or zero at %d of the %d indices of its %s axis, first at %d counted from 1; those were left out",
                        name, all - kept.length, all, axis, first + 1)));
  }

  private Optional<CheckSnapshots> completeChecks(CheckSnapshots checks) {
    int[] complete = completeSlots(checks.y());
    return complete.length == 0
        ? Optional.empty()
        : Optional.of(
            new CheckSnapshots(select(checks.y(), complete), select(checks.patterns(), complete)));
  }

  private int[] completeSlots(Tensor y) {
    return IntStream.range(0, y.slots())
        .filter(s -> Arrays.stream(slabs).allMatch(u -> has(y, s, u)))
        .toArray();
  }

  private Tensor select(Tensor y, int[] kept) {
    if (kept.length == y.slots() && slabs.length == y.positions()) {
      return y;
    }
    return Tensor.of(
        y.rx(),
        y.tx(),
        Arrays.stream(slabs).mapToObj(u -> ColumnMajor.columns(y.slab(u), kept)).toList());
  }

  private BySlab select(BySlab c, int[] kept) {
    return (c.isShared() ? c : c.select(slabs)).map(matrix -> matrix.selectRows(kept));
  }

  private static boolean has(Tensor y, int slot, int slab) {
    return SnapshotsArray.power(y.slab(slab), slot) > 0;
  }
}
