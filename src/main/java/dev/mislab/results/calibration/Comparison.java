package dev.mislab.results.calibration;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Finding;
import dev.mislab.base.Json;
import dev.mislab.results.Uncertain;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.apache.commons.math3.distribution.GammaDistribution;

/**
 * What has changed from one calibration to another, beyond their error bars.
 *
 * @param responseChanged whether the response differs, over the positions that both hold
 * @param statesChanged whether both have learnt MS1's states, and those differ
 */
public record Comparison(
    List<Change> elements, boolean responseChanged, boolean statesChanged, List<Finding> findings) {
  /** The errors within a position are not quite independent, and their bars are estimates. */
  private static final double RESPONSE_SLACK = 1.1;

  /** Compares two calibrations, whose names are for messages. Other set-ups are refused. */
  public static Comparison of(
      String beforeName, Calibration before, String afterName, Calibration after) {
    List<Finding> findings =
        new ArrayList<>(
            before
                .conditions()
                .requireSame(
                    beforeName,
                    after.conditions(),
                    afterName,
                    "compare calibrations of one set-up"));
    Set<String> earlier = before.sources().stream().map(Source::sha256).collect(Collectors.toSet());
    if (after.sources().stream().map(Source::sha256).anyMatch(earlier::contains)) {
      findings.add(
          Finding.warning(
              "shared_data",
              "the two calibrations share data, which hides a change; use separate runs"));
    }
    if (!before.trustworthy() || !after.trustworthy()) {
      findings.add(
          Finding.warning(
              "calibration_untrusted",
              "a calibration rests on a fit that is not trustworthy; see its warnings"));
    }
    findings.addAll(before.doubtsAboutTheta(beforeName));
    findings.addAll(after.doubtsAboutTheta(afterName));
    return new Comparison(
        Change.between(before.theta(), after.theta()),
        differ(before.response(), after.response()),
        before.ms1().flatMap(old -> after.ms1().filter(old::statesDifferFrom)).isPresent(),
        findings);
  }

  public boolean changed() {
    return responseChanged || statesChanged || elements.stream().anyMatch(Change::significant);
  }

  public ObjectNode toJson() {
    ObjectNode json = Json.object().put("changed", changed());
    ArrayNode list = json.putArray("theta");
    elements.forEach(change -> list.add(change.toJson()));
    json.put("states_changed", statesChanged);
    return Finding.writeTo(json.put("response_changed", responseChanged), findings);
  }

  /** Whether two responses are further apart than noise allows, where both were measured. */
  static boolean differ(Map<Integer, List<Uncertain>> a, Map<Integer, List<Uncertain>> b) {
    double chiSquare = 0;
    int entries = 0;
    for (Map.Entry<Integer, List<Uncertain>> row : a.entrySet()) {
      List<Uncertain> other = b.getOrDefault(row.getKey(), List.of());
      for (int m = 0; m < other.size(); m++) {
        chiSquare += row.getValue().get(m).chiSquare(other.get(m));
        entries++;
      }
    }
    return entries > 0 && chiSquare > RESPONSE_SLACK * limit(entries, Change.FALSE_ALARM);
  }

  /** The sum of so many chi-square terms that noise exceeds with this chance. */
  static double limit(int terms, double chance) {
    return new GammaDistribution(null, terms, 1).inverseCumulativeProbability(1 - chance);
  }
}
