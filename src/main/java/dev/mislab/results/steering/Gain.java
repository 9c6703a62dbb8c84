package dev.mislab.results.steering;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.mislab.math.Decibels;
import dev.mislab.results.steering.LinkBudget.Figures;
import java.util.List;

/**
 * A steered pattern beside random ones at the same position. Capacities are in bit/s/Hz.
 *
 * @param gainDb the steered power over the mean power of the random patterns
 * @param bestRandomDb the best random pattern's power over that same mean
 * @param randomCapacity the mean capacity of the random patterns
 */
public record Gain(
    double gainDb,
    @JsonProperty("best_random_gain_db") double bestRandomDb,
    @JsonProperty("capacity_bit_s_hz") double capacity,
    @JsonProperty("random_capacity_bit_s_hz") double randomCapacity) {

  /** From the figures of the steered pattern, followed by those of the random ones. */
  static Gain of(List<Figures> patterns) {
    Figures steered = patterns.get(0);
    List<Figures> random = patterns.subList(1, patterns.size());
    var power = random.stream().mapToDouble(Figures::power).summaryStatistics();
    return new Gain(
        Decibels.of(steered.power() / power.getAverage()),
        Decibels.of(power.getMax() / power.getAverage()),
        steered.capacity(),
        random.stream().mapToDouble(Figures::capacity).average().orElseThrow());
  }
}
