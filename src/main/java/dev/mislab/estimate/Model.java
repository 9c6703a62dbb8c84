package dev.mislab.estimate;

/**
 * Which unknowns a fit has besides G and H.
 *
 * @param response STRUCTURED, TALS or BALS
 */
record Model(Method response, boolean drift, boolean leakage) {
  static Model plain(Method response) {
    return new Model(response, false, false);
  }

  Model withResponse(Method other) {
    return new Model(other, drift, leakage);
  }

  Model withDrift(boolean on) {
    return new Model(response, on, leakage);
  }

  Model withLeakage(boolean on) {
    return new Model(response, drift, on);
  }

  boolean isFree() {
    return response == Method.TALS;
  }
}
