package dev.mislab.results.sweep;

import dev.mislab.estimate.model.Method;
import java.util.ArrayList;
import java.util.List;

/** One combination of what a sweep varies. */
public record Point(int slots, double snrDb, Method method) {
  /** Every combination, in the order given, with the method changing fastest. */
  public static List<Point> grid(List<Integer> slots, List<Double> snrsDb, List<Method> methods) {
    List<Point> points = new ArrayList<>();
    for (int count : slots) {
      for (double snrDb : snrsDb) {
        // Adding zero makes -0 the same point as 0.
        methods.forEach(method -> points.add(new Point(count, snrDb + 0.0, method)));
      }
    }
    return points.stream().distinct().toList();
  }
}
