package dev.mislab.device;

import dev.mislab.base.Text;

/** The rectangle of machine coordinates that the carriage may enter. */
public record Travel(StagePoint min, StagePoint max) {
  private static final double ROUNDING_MM = 1e-6;

  public boolean contains(StagePoint point) {
    return point.xMm() >= min.xMm() - ROUNDING_MM
        && point.xMm() <= max.xMm() + ROUNDING_MM
        && point.yMm() >= min.yMm() - ROUNDING_MM
        && point.yMm() <= max.yMm() + ROUNDING_MM;
  }

  @Override
  public String toString() {
    return Text.format(
        "X %.3f to %.3f, Y %.3f to %.3f mm", min.xMm(), max.xMm(), min.yMm(), max.yMm());
  }
}
