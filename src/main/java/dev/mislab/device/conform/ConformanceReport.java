package dev.mislab.device.conform;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Json;
import dev.mislab.base.Text;
import dev.mislab.device.DeviceException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Collectors;

/** How a device did on each rule of its specification. */
public final class ConformanceReport {
  private enum RuleVerdict {
    PASS,
    FAIL,
    /** Advice in the specification that the device does not follow. */
    WARN,
    UNTESTED
  }

  private record RuleResult(String rule, String title, RuleVerdict verdict, String detail) {
    int number() {
      return Integer.parseInt(rule.replaceAll("\\D", ""));
    }
  }

  private final String specification;
  private final List<RuleResult> results = new ArrayList<>();

  ConformanceReport(String specification) {
    this.specification = specification;
  }

  public boolean passed() {
    return count(RuleVerdict.FAIL) == 0;
  }

  public ObjectNode toJson() {
    ObjectNode json = Json.object().put("specification", specification).put("passed", passed());
    return json.set("rules", Json.list(results));
  }

  public String toText() {
    StringBuilder text = new StringBuilder();
    for (RuleResult result : results) {
      text.append(Text.format("%-4s %-9s %s%n", result.rule(), result.verdict(), result.title()));
      if (!result.detail().isEmpty()) {
        text.append(" ".repeat(17)).append(result.detail()).append('\n');
      }
    }
    return text
        + Text.format(
            "%n%d passed, %d failed, %d warned, %d untested. The rules are in %s.",
            count(RuleVerdict.PASS),
            count(RuleVerdict.FAIL),
            count(RuleVerdict.WARN),
            count(RuleVerdict.UNTESTED),
            specification);
  }

  /** Runs the test of one rule, and returns whether it passed. */
  boolean test(String rule, String title, Runnable test) {
    return attempt(rule, title, test, RuleVerdict.FAIL);
  }

  void advise(String rule, String title, Runnable test) {
    attempt(rule, title, test, RuleVerdict.WARN);
  }

  void untested(String rule, String title, String reason) {
    add(rule, title, RuleVerdict.UNTESTED, reason);
  }

  private boolean attempt(String rule, String title, Runnable test, RuleVerdict otherwise) {
    try {
      test.run();
      add(rule, title, RuleVerdict.PASS, "");
      return true;
    } catch (Violation | DeviceException e) {
      add(rule, title, otherwise, String.valueOf(e.getMessage()));
      return false;
    }
  }

  private void add(String rule, String title, RuleVerdict verdict, String detail) {
    results.add(
        new RuleResult(
            rule,
            title,
            verdict,
            detail.lines().map(Text::printable).collect(Collectors.joining("\n"))));
    results.sort(Comparator.comparingInt(RuleResult::number));
  }

  private long count(RuleVerdict verdict) {
    return results.stream().filter(result -> result.verdict() == verdict).count();
  }
}
