package dev.mislab.calibration;

import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import dev.mislab.math.Tensor;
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
  private static final int LEAST_ENTRIES = 32;
  private static final double SAME_NOISE = 0.5;

  private final Map<Integer, ComplexMatrix> noise = new HashMap<>();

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

  void add(int position, ComplexMatrix residual) {
    noise.put(
        position,
        ComplexMatrix.of(residual.rows(), Math.min(SLOTS, residual.columns()), residual::get));
  }

  /** Whether the two have the same noise at some position. */
  boolean overlaps(Fingerprint other) {
    return noise.entrySet().stream()
        .anyMatch(
            own -> {
              ComplexMatrix theirs = other.noise.get(own.getKey());
              return theirs != null && correlated(own.getValue(), theirs);
            });
  }

  private static boolean correlated(ComplexMatrix a, ComplexMatrix b) {
    return a.rows() == b.rows()
        && a.columns() == b.columns()
        && a.rows() * a.columns() >= LEAST_ENTRIES
        && Products.inner(a, b).power() > SAME_NOISE * a.energy() * b.energy();
  }
}
