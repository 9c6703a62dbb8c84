package dev.mislab.estimate.model;

/**
 * Which unknowns a fit has besides G and H.
 *
 * @param response STRUCTURED, TALS or BALS
 */
public record Model(Method response, boolean drift, boolean leakage) {
  public static Model plain(Method response) {
    return new Model(response, false, false);
  }

  public Model withResponse(Method other) {
    return new Model(other, drift, leakage);
  }

  public Model withDrift(boolean on) {
    return new Model(response, on, leakage);
  }

  public Model withLeakage(boolean on) {
    return new Model(response, drift, on);
  }

  public boolean isFree() {
    return response == Method.TALS;
  }
}
