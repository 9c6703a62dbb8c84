package dev.mislab.campaign.store;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Base64;

/** A complex matrix inside JSON: Base64 of little-endian doubles, row by row, real part first. */
final class ComplexText {
  private static final int ENTRY_BYTES = 2 * Double.BYTES;

  private ComplexText() {}

  static String encode(ComplexMatrix matrix) {
    ByteBuffer bytes =
        ByteBuffer.allocate(matrix.rows() * matrix.columns() * ENTRY_BYTES)
            .order(ByteOrder.LITTLE_ENDIAN);
    for (int row = 0; row < matrix.rows(); row++) {
      for (int column = 0; column < matrix.columns(); column++) {
        bytes.putDouble(matrix.re(row)[column]).putDouble(matrix.im(row)[column]);
      }
    }
    return Base64.getEncoder().encodeToString(bytes.array());
  }

  static ComplexMatrix decode(String text, int columns) {
    ByteBuffer bytes =
        ByteBuffer.wrap(Base64.getDecoder().decode(text)).order(ByteOrder.LITTLE_ENDIAN);
    if (!bytes.hasRemaining() || bytes.remaining() % (ENTRY_BYTES * columns) != 0) {
      throw new IllegalArgumentException("not whole rows of " + columns + " complex numbers");
    }
    return ComplexMatrix.of(
        bytes.remaining() / ENTRY_BYTES / columns,
        columns,
        (row, column) -> new Complex(bytes.getDouble(), bytes.getDouble()));
  }
}
