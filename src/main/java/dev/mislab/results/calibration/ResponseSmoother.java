package dev.mislab.results.calibration;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.Geometry;
import dev.mislab.results.Uncertain;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Takes noise out of a measured response. MS2 is rigid, so entries at one offset from it are mostly
 * alike; each keeps only as much of its own difference as the scatter shows to be more than noise.
 */
final class ResponseSmoother {
  /** An offset within two error bars of 1 is taken to be out of MS2's reach. */
  private static final double LEAST_CHI_SQUARE = 4;

  private static final Uncertain UNCOVERED = new Uncertain(Complex.ONE, 0);

  private record Offset(int rows, int columns) {}

  private record Entry(int position, int element, Offset offset, Uncertain measured) {}

  private ResponseSmoother() {}

  /** Writes the smoothed response into the measured rows of the U x M matrix {@code d}. */
  static void fill(ComplexMatrix d, Geometry geometry, Map<Integer, List<Uncertain>> response) {
    List<Entry> entries = new ArrayList<>();
    Map<Offset, List<Uncertain>> alike = new HashMap<>();
    int columns = geometry.ms1().columns();
    response.forEach(
        (u, row) -> {
          for (int m = 0; m < row.size(); m++) {
            Offset offset =
                new Offset(m / columns - geometry.row(u), m % columns - geometry.column(u));
            entries.add(new Entry(u, m, offset, row.get(m)));
            alike.computeIfAbsent(offset, none -> new ArrayList<>()).add(row.get(m));
          }
        });
    Map<Offset, Complex> rigid = new HashMap<>();
    alike.forEach((offset, values) -> rigid.put(offset, sharedValue(values)));
    double excess =
        entries.stream()
            .mapToDouble(e -> own(e, rigid).power() - e.measured().variance())
            .average()
            .orElse(0);
    for (Entry entry : entries) {
      double noisePart = excess > 0 ? 1 / (1 + excess / entry.measured().variance()) : 1;
      Complex noise = own(entry, rigid).times(noisePart);
      d.set(entry.position(), entry.element(), entry.measured().value().minus(noise));
    }
  }

  private static Complex own(Entry entry, Map<Offset, Complex> rigid) {
    return entry.measured().value().minus(rigid.getOrDefault(entry.offset(), Complex.ONE));
  }

  private static Complex sharedValue(List<Uncertain> alike) {
    Uncertain mean = Uncertain.combine(alike);
    return mean.chiSquare(UNCOVERED) > LEAST_CHI_SQUARE ? mean.value() : Complex.ONE;
  }
}
