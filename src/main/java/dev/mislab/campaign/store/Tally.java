package dev.mislab.campaign.store;

import dev.mislab.campaign.plan.Plan;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;

/** Which snapshots of a plan are stored: one bit each. */
public final class Tally {
  private final int[] route;
  private final int slots;
  private final int trainingSlots;
  private final BitSet stored = new BitSet();
  private int count;

  public Tally(Plan plan) {
    route = plan.route();
    slots = plan.schedule().allSlots();
    trainingSlots = plan.schedule().slots();
  }

  public void set(int position, int slot, boolean isStored) {
    int bit = position * slots + slot;
    count += slot < trainingSlots ? Boolean.compare(isStored, stored.get(bit)) : 0;
    stored.set(bit, isStored);
  }

  /** Without the check snapshots. */
  public int count() {
    return count;
  }

  /** Every slot of a position, check slots included. */
  public List<Integer> allSlots() {
    return IntStream.range(0, slots).boxed().toList();
  }

  public boolean isComplete(int position) {
    return stored.nextClearBit(position * slots) >= (position + 1) * slots;
  }

  public List<Integer> missingSlots(int position) {
    return IntStream.range(0, slots)
        .filter(s -> !stored.get(position * slots + s))
        .boxed()
        .toList();
  }

  /** In the order of the route. */
  public List<Integer> completePositions() {
    return Arrays.stream(route).filter(this::isComplete).boxed().toList();
  }
}
