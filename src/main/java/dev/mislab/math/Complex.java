package dev.mislab.math;

import java.util.random.RandomGenerator;

/** One complex number, for code that is not a hot loop. */
public record Complex(double re, double im) {
  public static final Complex ZERO = new Complex(0, 0);
  public static final Complex ONE = new Complex(1, 0);

  public static Complex polar(double magnitude, double phaseRad) {
    return new Complex(magnitude * Math.cos(phaseRad), magnitude * Math.sin(phaseRad));
  }

  /** A circular Gaussian draw of unit variance. */
  public static Complex gaussian(RandomGenerator random) {
    return new Complex(random.nextGaussian(), random.nextGaussian()).times(Math.sqrt(0.5));
  }

  public Complex plus(Complex other) {
    return new Complex(re + other.re, im + other.im);
  }

  public Complex minus(Complex other) {
    return new Complex(re - other.re, im - other.im);
  }

  public Complex times(Complex other) {
    return new Complex(re * other.re - im * other.im, re * other.im + im * other.re);
  }

  public Complex times(double factor) {
    return new Complex(re * factor, im * factor);
  }

  public Complex dividedBy(Complex other) {
    return times(other.conjugate()).times(1 / other.power());
  }

  public Complex conjugate() {
    return new Complex(re, -im);
  }

  /** The number of magnitude 1 with the same phase. That of zero counts as 0. */
  public Complex unit() {
    return power() > 0 ? times(1 / Math.sqrt(power())) : ONE;
  }

  /** The squared magnitude. */
  public double power() {
    return re * re + im * im;
  }

  public double magnitude() {
    return Math.hypot(re, im);
  }

  public double phaseRad() {
    return Math.atan2(im, re);
  }
}
