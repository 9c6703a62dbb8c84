package dev.mislab.estimate.model;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.stream.IntStream;
import org.apache.commons.math3.util.MathArrays;

/**
 * MS2 at one position, as N more ports of the network. An antenna reaches a port as it reaches the
 * element below it, times a gain of its own. A wave or a channel is "widened" when it has the N
 * ports after the M elements.
 *
 * @param sites the element below each port
 * @param toPorts N x M, from the elements
 * @param scattering N x N
 * @param fromPorts M x N, back to the elements
 * @param rxGains one row
 * @param txGains one row; zero if MS1 stands between the transmitter and MS2
 */
public record Ports(
    int[] sites,
    ComplexMatrix toPorts,
    ComplexMatrix scattering,
    ComplexMatrix fromPorts,
    ComplexMatrix rxGains,
    ComplexMatrix txGains) {
  static Ports none(Model model) {
    return new Ports(
        new int[0],
        new ComplexMatrix(0, model.elements()),
        new ComplexMatrix(0, 0),
        new ComplexMatrix(model.elements(), 0),
        new ComplexMatrix(1, model.g().rows()),
        new ComplexMatrix(1, model.ht().rows()));
  }

  /** The element at or below a row of a widened wave. */
  int site(int row) {
    return row < toPorts.columns() ? row : sites[row - toPorts.columns()];
  }

  /** The share of its site's channel that an antenna has to that row. */
  Complex gain(ComplexMatrix gains, int antenna, int row) {
    return row < toPorts.columns() ? Complex.ONE : gains.get(0, antenna);
  }

  /** From antennas x M to antennas x (M + N). */
  ComplexMatrix widened(ComplexMatrix channel, ComplexMatrix gains) {
    return ComplexMatrix.of(
        channel.rows(),
        channel.columns() + sites.length,
        (a, i) -> channel.get(a, site(i)).times(gain(gains, a, i)));
  }

  /** The ports' rows of a widened wave. */
  ComplexMatrix atPorts(ComplexMatrix wave) {
    return wave.viewOfRows(IntStream.range(toPorts.columns(), wave.rows()).toArray(), sites.length);
  }

  ComplexMatrix atElements(ComplexMatrix wave) {
    return wave.viewOfRows(MathArrays.natural(toPorts.columns()), toPorts.columns());
  }

  /** A widened wave as the mean antenna sees it, with each port's part added to its site. */
  ComplexMatrix folded(ComplexMatrix wave, ComplexMatrix gains) {
    ComplexMatrix sum = sites.length == 0 ? wave : atElements(wave).copy();
    for (int n = 0; n < sites.length; n++) {
      Products.addRow(
          sum, sites[n], gains.rowSum(0).times(1.0 / gains.columns()), wave, sum.rows() + n);
    }
    return sum;
  }

  /** N x M: what the ports send out, of the waves that leave the elements. */
  public ComplexMatrix passed() {
    return Products.times(scattering, toPorts);
  }

  /** A G with the paths by way of the ports. */
  public ComplexMatrix leaving(ComplexMatrix g) {
    return Products.plus(
        g, 1, Products.times(atPorts(widened(g, rxGains).transpose()).transpose(), passed()));
  }

  /** Likewise for the transpose of H. */
  public ComplexMatrix entering(ComplexMatrix ht) {
    ComplexMatrix scattered = Products.times(scattering, atPorts(widened(ht, txGains).transpose()));
    return Products.plus(ht, 1, Products.times(fromPorts, scattered).transpose());
  }
}
