package dev.mislab.estimate.model;

import java.util.ArrayList;
import java.util.Collection;
import java.util.List;

/** Elements and positions as users see them in messages. */
public final class Numbering {
  private static final int MOST_RANGES = 12;

  private Numbering() {}

  /** As in "elements 1 to 4, 9", from indices that count from 0. */
  public static String list(String noun, Collection<Integer> indices) {
    int[] numbers = indices.stream().mapToInt(i -> i + 1).sorted().distinct().toArray();
    List<String> ranges = new ArrayList<>();
    int next = 0;
    while (next < numbers.length && ranges.size() < MOST_RANGES) {
      int last = next;
      while (last + 1 < numbers.length && numbers[last + 1] == numbers[last] + 1) {
        last++;
      }
      boolean isRange = last > next + 1;
      ranges.add(numbers[next] + (isRange ? " to " + numbers[last] : ""));
      next = (isRange ? last : next) + 1;
    }
    String more = next < numbers.length ? " and " + (numbers.length - next) + " more" : "";
    return noun + (numbers.length == 1 ? " " : "s ") + String.join(", ", ranges) + more;
  }
}
