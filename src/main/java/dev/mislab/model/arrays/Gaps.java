package dev.mislab.model.arrays;

import dev.mislab.base.Finding;
import dev.mislab.math.BySlab;
import dev.mislab.math.Tensor;
import dev.mislab.model.CheckSnapshots;
import dev.mislab.model.ColumnMajor;
import dev.mislab.model.Measurement;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.BiPredicate;
import java.util.stream.IntStream;

/**
 * Takes out the positions and slots of which nothing was measured. A single missing snapshot stays,
 * as zeros, and the fit leaves it out.
 *
 * @param all one measurement for each frequency
 * @param slabs the slabs that are kept
 */
record Gaps(List<Measurement> all, int[] slabs, int[] slots) {
  static Gaps of(List<Measurement> all) {
    Tensor y = all.get(0).y();
    BiPredicate<Integer, Integer> measured = (s, u) -> all.stream().anyMatch(m -> has(m.y(), s, u));
    return new Gaps(
        all,
        IntStream.range(0, y.positions())
            .filter(u -> IntStream.range(0, y.slots()).anyMatch(s -> measured.test(s, u)))
            .toArray(),
        IntStream.range(0, y.slots())
            .filter(s -> IntStream.range(0, y.positions()).anyMatch(u -> measured.test(s, u)))
            .toArray());
  }

  List<Measurement> rest() {
    Measurement whole = all.get(0);
    BySlab patterns = select(whole.patterns(), slots);
    int[] positions = Arrays.stream(slabs).map(u -> whole.positions()[u]).toArray();
    int[] order =
        Arrays.stream(whole.visitOrder())
            .map(u -> Arrays.binarySearch(slabs, u))
            .filter(u -> u >= 0)
            .toArray();
    int[] complete = completeCheckSlots();
    List<Measurement> rest = new ArrayList<>();
    for (Measurement one : all) {
      Optional<CheckSnapshots> checks =
          one.checks()
              .filter(own -> complete.length > 0)
              .map(
                  own ->
                      new CheckSnapshots(
                          select(own.y(), complete), select(own.patterns(), complete)));
      Tensor y = select(one.y(), slots);
      rest.add(
          new Measurement(
              one.geometry(),
              y,
              patterns,
              positions,
              order,
              one.noiseVariance(),
              checks,
              one.kind()));
    }
    return rest;
  }

  void addFindings(List<Finding> findings) {
    Measurement whole = all.get(0);
    int checkSlots = whole.checks().map(checks -> checks.y().slots()).orElse(0);
    leftOut("Y", slabs, whole.y().positions(), "last", findings);
    leftOut("Y", slots, whole.y().slots(), "third", findings);
    leftOut("Y_check", completeCheckSlots(), checkSlots, "third", findings);
  }

  private static void leftOut(String name, int[] kept, int all, String axis, List<Finding> into) {
    int first = Arrays.mismatch(kept, IntStream.range(0, all).toArray());
    if (first >= 0) {
      into.add(
          Finding.warning(
              "missing_snapshots",
              "%s is NaN or zero at %d of the %d indices of its %s axis, first at %d counted from 1; those were left out",
              name,
              all - kept.length,
              all,
              axis,
              first + 1));
    }
  }

  private int[] completeCheckSlots() {
    List<Tensor> checks =
        all.stream().flatMap(one -> one.checks().stream()).map(CheckSnapshots::y).toList();
    return IntStream.range(0, checks.isEmpty() ? 0 : checks.get(0).slots())
        .filter(
            s -> checks.stream().allMatch(y -> Arrays.stream(slabs).allMatch(u -> has(y, s, u))))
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
