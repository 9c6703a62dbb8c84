package dev.mislab.results.steering;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonProperty;
import dev.mislab.math.Decibels;
import dev.mislab.results.steering.LinkBudget.Figures;
import java.util.List;
import java.util.stream.IntStream;

/**
 * A steered pattern beside random ones at the same position. Capacities are in bit/s/Hz.
 *
 * @param gainDb the steered power over the mean power of the random patterns
 * @param bestRandomDb the best random pattern's power over that same mean
 * @param randomCapacity the mean capacity of the random patterns
 * @param gainDbByFrequency empty for a single frequency
 */
public record Gain(
    double gainDb,
    @JsonProperty("best_random_gain_db") double bestRandomDb,
    @JsonProperty("capacity_bit_s_hz") double capacity,
    @JsonProperty("random_capacity_bit_s_hz") double randomCapacity,
    @JsonInclude(JsonInclude.Include.NON_EMPTY) List<Double> gainDbByFrequency) {

  /** From the figures of the steered pattern, followed by those of the random ones. */
  static Gain of(List<Figures> patterns) {
    Figures steered = patterns.get(0);
    List<Figures> random = patterns.subList(1, patterns.size());
    var power = random.stream().mapToDouble(Figures::power).summaryStatistics();
    return new Gain(
        Decibels.of(steered.power() / power.getAverage()),
        Decibels.of(power.getMax() / power.getAverage()),
        steered.capacity(),
        random.stream().mapToDouble(Figures::capacity).average().orElseThrow(),
        IntStream.range(0, steered.powers().length > 1 ? steered.powers().length : 0)
            .mapToObj(
                f ->
                    Decibels.of(
                        steered.powers()[f]
                            / random.stream()
                                .mapToDouble(one -> one.powers()[f])
                                .average()
                                .orElseThrow()))
            .toList());
  }
}
