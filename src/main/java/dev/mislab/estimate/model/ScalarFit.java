package dev.mislab.estimate.model;

import dev.mislab.math.Complex;

/** The weighted least-squares x in {@code value = x * basis}, summed up term by term. */
public final class ScalarFit {
  private double re;
  private double im;
  private double energy;
  private double valueEnergy;

  public void add(Complex value, Complex basis, double weight) {
    re += weight * (value.re() * basis.re() + value.im() * basis.im());
    im += weight * (value.im() * basis.re() - value.re() * basis.im());
    energy += weight * basis.power();
    valueEnergy += weight * value.power();
  }

  /** The ratio, unless nothing tells it. */
  public Complex orElse(Complex unknown) {
    return energy > 0 && (re != 0 || im != 0) ? new Complex(re / energy, im / energy) : unknown;
  }

  /** One plus the ratio: the gain of a prediction whose residual the values are. */
  public Complex asGain() {
    return Complex.ONE.plus(orElse(Complex.ZERO));
  }

  /** The weighted energy of the basis. */
  public double energy() {
    return energy;
  }

  /** The weighted energy of the values that the fit explains. */
  public double explained() {
    return orElse(Complex.ZERO).power() * energy;
  }

  /** The weighted squared error that the fit leaves. */
  public double residual() {
    return valueEnergy - explained();
  }
}
