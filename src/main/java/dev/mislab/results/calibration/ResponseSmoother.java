package dev.mislab.results.calibration;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.Geometry;
import dev.mislab.results.Uncertain;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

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
    List<Entry> entries = entries(geometry, response);
    Map<Offset, Complex> rigid = new LinkedHashMap<>();
    entries.stream()
        .collect(
            Collectors.groupingBy(
                Entry::offset, Collectors.mapping(Entry::measured, Collectors.toList())))
        .forEach((offset, alike) -> rigid.put(offset, sharedValue(alike)));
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

  private static List<Entry> entries(Geometry geometry, Map<Integer, List<Uncertain>> response) {
    return response.entrySet().stream()
        .flatMap(
            row ->
                IntStream.range(0, row.getValue().size())
                    .mapToObj(m -> entry(geometry, row.getKey(), m, row.getValue().get(m))))
        .toList();
  }

  private static Entry entry(Geometry geometry, int position, int element, Uncertain measured) {
    int columns = geometry.ms1().columns();
    Offset offset =
        new Offset(
            element / columns - geometry.row(position),
            element % columns - geometry.column(position));
    return new Entry(position, element, offset, measured);
  }
}
