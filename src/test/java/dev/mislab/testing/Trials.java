package dev.mislab.testing;

/**
 * How many trials a test of a documented figure makes: a few by default, the documented count with
 * {@code -Dtrials=full}, or any other with {@code -Dtrials=N}.
 */
public record Trials(int count, int documented) {
  public static Trials of(int few, int documented) {
    String asked = System.getProperty("trials", Integer.toString(few));
    int count = asked.equals("full") ? documented : Integer.parseInt(asked);
    if (count < 1) {
      throw new IllegalArgumentException("-Dtrials must be full or at least 1, not " + asked);
    }
    return new Trials(count, documented);
  }

  /**
   * The count for a slow test of a rate, which a few trials cannot tell: the documented one, unless
   * {@code -Dtrials=N} asks for another.
   */
  public static int forRate(int documented) {
    return of(documented, documented).count;
  }

  /** A tolerance set for the documented count, widened as the standard error is by fewer trials. */
  public double tolerance(double documentedTolerance) {
    return documentedTolerance * Math.sqrt(Math.max(1, (double) documented / count));
  }

  /** The most events to accept: the documented rate, and three binomial standard deviations. */
  public int mostEvents(int documentedEvents) {
    double rate = (double) documentedEvents / documented;
    return (int) (count * rate + 3 * Math.sqrt(count * rate * (1 - rate)));
  }
}
