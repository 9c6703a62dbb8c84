package dev.mislab.device;

import dev.mislab.base.Text;

/** A place in the stage's machine coordinates. */
public record StagePoint(double xMm, double yMm) {
  public double distanceMm(StagePoint other) {
    return Math.hypot(xMm - other.xMm, yMm - other.yMm);
  }

  @Override
  public String toString() {
    return Text.format("X %.3f, Y %.3f mm", xMm, yMm);
  }
}
