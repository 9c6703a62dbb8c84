package dev.mislab.estimate.diagnosis;

/**
 * Something wrong with the bench.
 *
 * @param warning the cause and the remedy, in words
 * @param spoilsEstimate whether the estimate's numbers are not to be trusted because of it
 */
record Finding(String warning, boolean spoilsEstimate) {
  static Finding spoiling(String warning) {
    return new Finding(warning, true);
  }
}
