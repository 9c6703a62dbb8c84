package dev.mislab.results;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Finding;
import dev.mislab.base.Json;
import dev.mislab.base.Text;
import dev.mislab.campaign.plan.Codebook;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.campaign.store.StoredSnapshot;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.Products;
import dev.mislab.model.arrays.Notes;
import dev.mislab.model.signal.PhaseStability;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.apache.commons.math3.stat.StatUtils;

/**
 * What {@code mislab measure} found, with no model.
 *
 * @param all those of the complete positions, by position and then by pattern
 */
public record Readings(RunFolder run, List<Reading> all, List<Finding> findings) {
  /** A reading this many standard deviations below the best may really be the better one. */
  private static final double RIVAL_DEVIATIONS = 2;

  public static Readings of(RunFolder run, List<Finding> findings) {
    int patterns = patterns(run.plan());
    Map<Integer, List<StoredSnapshot>> repeats =
        run.fitted().stream()
            .collect(
                Collectors.groupingBy(
                    stored -> stored.position() * patterns + stored.slot() % patterns,
                    TreeMap::new,
                    Collectors.toList()));
    List<Reading> all = new ArrayList<>();
    repeats.forEach((key, group) -> all.add(Reading.of(key / patterns, key % patterns, group)));
    return new Readings(run, all, findings);
  }

  /** P, the patterns at a position. */
  public int patterns() {
    return patterns(run.plan());
  }

  /** Whether phases can be compared between snapshots, which free-running radios prevent. */
  public boolean hasCommonPhase() {
    return !PhaseStability.isRandomIn(findings);
  }

  /** Strongest first. */
  public List<Reading> ranked() {
    return all.stream().sorted(Comparator.comparingDouble(Reading::power).reversed()).toList();
  }

  /** The reading with the most power, once a position is complete. */
  public Optional<Reading> best() {
    return all.stream().max(Comparator.comparingDouble(Reading::power));
  }

  /** How many other readings the error bars cannot tell from this one. */
  public long rivals(Reading best) {
    return all.stream()
            .filter(
                other ->
                    best.power() - other.power()
                        <= RIVAL_DEVIATIONS * Math.hypot(best.powerStd(), other.powerStd()))
            .count()
        - 1;
  }

  /** Over the mean power of all readings. */
  public double gainDb(Reading reading) {
    return Decibels.of(
        reading.power() / all.stream().mapToDouble(Reading::power).average().orElseThrow());
  }

  /** Empty unless the patterns are beams. */
  public List<Double> azimuthsDeg() {
    return run.plan().codebook().map(Codebook::azimuthsDeg).orElse(List.of());
  }

  /** Such as "pattern 7 (azimuth -36 degrees) at position 3". */
  public String name(Reading reading) {
    String beam =
        azimuthsDeg().isEmpty()
            ? ""
            : Text.format(" (azimuth %.1f degrees)", azimuthsDeg().get(reading.pattern()));
    return "pattern "
        + (reading.pattern() + 1)
        + beam
        + (run.plan().geometry().hasMs2() ? " at position " + (reading.position() + 1) : "");
  }

  /** One sentence on how sure the best reading's lead is. Empty if there is no other. */
  public String lead(Reading best) {
    long rivals = rivals(best);
    if (all.size() == 1) {
      return "";
    }
    if (rivals > 1 && rivals == all.size() - 1) {
      return "The error bars cannot tell it from any other; use more repeats, and mislab check to test that MS1 has an effect.";
    }
    return rivals == 0
        ? "It leads all others by more than the error bars."
        : Text.format(
            "The error bars cannot tell it from %s; more repeats would narrow them.",
            Text.count(rivals, "other"));
  }

  public ObjectNode toJson() {
    ObjectNode json =
        Json.object().put("patterns", patterns()).put("repeats", run.plan().repeats());
    json.put("positions", run.completePositions().size())
        .put("snapshots", all.size() * run.plan().repeats());
    json.put("complete", run.finished())
        .put("retries", run.retries())
        .put("simulated", run.simulated());
    json.put("trustworthy", Finding.trustworthy(findings)).putNull("best");
    best()
        .ifPresent(
            best -> {
              ObjectNode fields = toJson(best).put("rivals", rivals(best));
              fields.set("over_mean_db", Json.number(gainDb(best)));
              fields.set(
                  "states",
                  Json.tree(run.plan().schedule().states(best.position())[best.pattern()]));
              json.set("best", fields);
            });
    json.putArray("readings").addAll(all.stream().map(this::toJson).toList());
    json.set(Notes.KEY, run.notes().toJson());
    return Finding.writeTo(json, findings);
  }

  public ObjectNode toJson(Reading reading) {
    ObjectNode json =
        Json.object().put("position", reading.position() + 1).put("pattern", reading.pattern() + 1);
    if (!azimuthsDeg().isEmpty()) {
      json.put("azimuth_deg", azimuthsDeg().get(reading.pattern()));
    }
    json.set("power_db", Json.number(reading.powerDb()));
    return json.set("power_std_db", Json.number(reading.powerStdDb()));
  }

  private static int patterns(Plan plan) {
    return plan.schedule().slots() / plan.repeats();
  }

  /**
   * One pattern at one position, over its repeats. Both count from 0.
   *
   * @param power the mean of |Y|^2 over antenna pairs and repeats, with the noise in it
   * @param powerStd of that mean: from the noise, or from the repeats' scatter if that is larger
   * @param mean the rx x tx mean of Y
   */
  public record Reading(
      int position, int pattern, double power, double powerStd, ComplexMatrix mean) {
    static Reading of(int position, int pattern, List<StoredSnapshot> repeats) {
      List<ComplexMatrix> ys = repeats.stream().map(StoredSnapshot::y).toList();
      ComplexMatrix mean = Products.times(1.0 / ys.size(), Products.sum(ys));
      int pairs = mean.rows() * mean.columns();
      double[] powers = ys.stream().mapToDouble(y -> y.energy() / pairs).toArray();
      double power = StatUtils.mean(powers);
      double noise =
          repeats.stream().mapToDouble(StoredSnapshot::noiseVariance).average().orElseThrow();
      double fromNoise = noise * (2 * Math.max(0, power - noise) + noise) / pairs;
      return new Reading(
          position,
          pattern,
          power,
          Math.sqrt(Math.max(fromNoise, StatUtils.variance(powers)) / ys.size()),
          mean);
    }

    /** In the receiver's units. */
    public double powerDb() {
      return Decibels.of(power);
    }

    public double powerStdDb() {
      return 10 / Math.log(10) * powerStd / power;
    }
  }
}
