package dev.mislab.results.calibration;

import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import dev.mislab.math.Tensor;
import dev.mislab.model.Measurement;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.Map;

/**
 * Recognises a measurement by its noise, which no second measurement repeats. Unlike a checksum, it
 * survives rounding, scaling and leaving out positions.
 */
final class Fingerprint {
  private static final int SLOTS = 16;
  private static final int LEAST_ENTRIES = 8;

  /** Two measurements differ by twice the noise, and two copies by less than this part of it. */
  private static final double SAME_NOISE = 0.01;

  private final Map<Integer, ComplexMatrix> firstSlots = new HashMap<>();
  private final double noiseVariance;

  /** Y itself is kept, because a residual also holds model error, which a second run repeats. */
  Fingerprint(Measurement measurement, double noiseVariance) {
    this.noiseVariance = noiseVariance;
    for (int u = 0; u < measurement.positions().length; u++) {
      ComplexMatrix slab = measurement.y().slab(u);
      firstSlots.put(
          measurement.positions()[u],
          ComplexMatrix.of(slab.rows(), Math.min(SLOTS, slab.columns()), slab::get));
    }
  }

  static String sha256(Tensor y) {
    MessageDigest digest;
    try {
      digest = MessageDigest.getInstance("SHA-256");
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("every Java has SHA-256", e);
    }
    ByteBuffer row = ByteBuffer.allocate(2 * Double.BYTES * y.slots());
    for (int u = 0; u < y.positions(); u++) {
      for (int pair = 0; pair < y.rx() * y.tx(); pair++) {
        row.asDoubleBuffer().put(y.slab(u).re(pair)).put(y.slab(u).im(pair));
        digest.update(row.array());
      }
    }
    return HexFormat.of().formatHex(digest.digest());
  }

  /** Whether the two have the same noise at some position. */
  boolean overlaps(Fingerprint other) {
    return firstSlots.entrySet().stream()
        .anyMatch(
            own -> {
              ComplexMatrix theirs = other.firstSlots.get(own.getKey());
              return theirs != null && isCopy(own.getValue(), theirs);
            });
  }

  private boolean isCopy(ComplexMatrix own, ComplexMatrix theirs) {
    int entries = own.rows() * own.columns();
    return own.rows() == theirs.rows()
        && own.columns() == theirs.columns()
        && entries >= LEAST_ENTRIES
        && own.energy() - Products.inner(own, theirs).power() / theirs.energy()
            < SAME_NOISE * entries * noiseVariance;
  }
}
