package dev.mislab.model.signal;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.function.Function;

/**
 * Follows a drifting quantity, such as a carrier offset, from noisy measurements at uneven times.
 *
 * <p>Nobody knows beforehand how fast it wanders. So there is a bank of Kalman filters, each for a
 * value and its rate, whose process noise ranges from none to so much that nothing is predicted.
 * Each is weighted by how well it has predicted the measurements.
 */
final class Track {
  /** A value and its standard deviation. */
  record Guess(double value, double deviation) {
    static final Guess UNKNOWN = new Guess(0, Double.POSITIVE_INFINITY);
  }

  /** The variance by which the rate wanders in a second. */
  private static final double[] WANDERS = {1e-4, 1e-2, 1, 1e2, 1e4, 1e6, 1e8, 1e10, 1e12};

  /** The chance of a jump, as lost samples or a retuned radio make. */
  private static final double JUMP_CHANCE = 1e-3;

  private static final double JUMP_DEVIATIONS = 5;

  /** The evidence for each filter fades over about a thousand measurements. */
  private static final double MEMORY = 0.999;

  private final double period;
  private final List<Filter> filters = new ArrayList<>();
  private double timeS;

  /**
   * Begins with one measurement of a value that repeats with a period.
   *
   * @param rates what the rate may be, a second
   * @param constantLogOdds how much likelier than any other filter it is that nothing changes
   */
  Track(double period, double timeS, Guess first, List<Guess> rates, double constantLogOdds) {
    this.period = period;
    this.timeS = timeS;
    filters.add(new Filter(first, new Guess(0, 0), 0, constantLogOdds));
    for (Guess rate : rates) {
      for (double wander : WANDERS) {
        filters.add(new Filter(first, rate, wander, 0));
      }
    }
  }

  Guess at(double laterS) {
    double stepS = Math.max(0, laterS - timeS);
    return mixture(filter -> filter.predict(stepS), period);
  }

  Guess rate() {
    return mixture(f -> new Guess(f.rate, Math.sqrt(f.rateVariance)), Double.POSITIVE_INFINITY);
  }

  /** The value at the last measurement, by the best filter. */
  Guess latest() {
    return best().predict(0);
  }

  void add(double laterS, Guess measured) {
    double stepS = Math.max(0, laterS - timeS);
    timeS = laterS;
    filters.forEach(filter -> filter.update(stepS, measured));
  }

  private Filter best() {
    return Collections.max(filters, Comparator.comparingDouble(filter -> filter.logLikelihood));
  }

  /** The best filter's guess, with the doubt that the others add by their weights. */
  private Guess mixture(Function<Filter, Guess> guess, double wrap) {
    Filter best = best();
    double value = guess.apply(best).value();
    double weights = 0;
    double variance = 0;
    for (Filter filter : filters) {
      double weight = Math.exp(filter.logLikelihood - best.logLikelihood);
      Guess own = guess.apply(filter);
      double apart = Math.IEEEremainder(own.value() - value, wrap);
      weights += weight;
      variance += weight * Math.min(wrap * wrap, apart * apart + own.deviation() * own.deviation());
    }
    return new Guess(value, Math.sqrt(variance / weights));
  }

  private final class Filter {
    private final double wander;
    private final double firstRateVariance;
    private double value;
    private double rate;
    private double variance;
    private double covariance;
    private double rateVariance;
    private double logLikelihood;

    Filter(Guess first, Guess firstRate, double wander, double logOdds) {
      this.wander = wander;
      value = first.value();
      variance = first.deviation() * first.deviation();
      rate = firstRate.value();
      firstRateVariance = firstRate.deviation() * firstRate.deviation();
      rateVariance = firstRateVariance;
      logLikelihood = logOdds;
    }

    Guess predict(double stepS) {
      double growth = stepS * (2 * covariance + stepS * (rateVariance + stepS * wander / 3));
      return new Guess(value + stepS * rate, Math.sqrt(Math.max(0, variance + growth)));
    }

    void update(double stepS, Guess measured) {
      Guess predicted = predict(stepS);
      variance = predicted.deviation() * predicted.deviation();
      covariance += stepS * (rateVariance + stepS * wander / 2);
      rateVariance += stepS * wander;
      double noise = measured.deviation() * measured.deviation();
      double spread = variance + noise;
      double miss = Math.IEEEremainder(measured.value() - predicted.value(), period);
      // Too wide a prediction leaves the number of whole periods open, and so the rate too.
      boolean ambiguous = 6 * Math.sqrt(spread) > period;
      double density = Math.exp(-miss * miss / (2 * spread)) / Math.sqrt(2 * Math.PI * spread);
      logLikelihood =
          MEMORY * logLikelihood
              + Math.log(ambiguous ? 1 / period : density + JUMP_CHANCE / period);
      if (ambiguous || miss * miss > JUMP_DEVIATIONS * JUMP_DEVIATIONS * spread) {
        value = measured.value();
        variance = noise;
        covariance = 0;
        rateVariance = ambiguous ? rateVariance : Math.max(rateVariance, firstRateVariance);
        return;
      }
      value = predicted.value() + variance / spread * miss;
      rate += covariance / spread * miss;
      rateVariance = Math.max(0, rateVariance - covariance * covariance / spread);
      covariance *= noise / spread;
      variance *= noise / spread;
    }
  }
}
