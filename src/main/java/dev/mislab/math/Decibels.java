package dev.mislab.math;

/** Power ratios in decibels. */
public final class Decibels {
  private Decibels() {}

  public static double of(double powerRatio) {
    return 10 * Math.log10(powerRatio);
  }

  public static double toPowerRatio(double db) {
    return Math.pow(10, db / 10);
  }
}
