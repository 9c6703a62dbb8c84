package dev.mislab.api.bench;

/**
 * How one expectation fared.
 *
 * @param name its key under {@code [expect]}
 * @param message what was found, beside what was expected
 */
public record ExpectationResult(String name, boolean met, String message) {
  /** One line for people. */
  public String line() {
    return (met ? "Met: " : "NOT MET: ") + name + ": " + message;
  }
}
