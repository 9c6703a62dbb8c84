package dev.mislab.conform;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Json;
import dev.mislab.base.Text;
import dev.mislab.device.DeviceException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/** How a device did on each rule of its specification. */
public final class ConformanceReport {
  private enum Verdict {
    PASS,
    FAIL,
    /** Advice in the specification that the device does not follow. */
    WARN,
    UNTESTED
  }

  private record Finding(String rule, String title, Verdict verdict, String detail) {
    int number() {
      return Integer.parseInt(rule.replaceAll("\\D", ""));
    }
  }

  private final String specification;
  private final List<Finding> findings = new ArrayList<>();

  ConformanceReport(String specification) {
    this.specification = specification;
  }

  public boolean passed() {
    return count(Verdict.FAIL) == 0;
  }

  public ObjectNode toJson() {
    ObjectNode json = Json.object().put("specification", specification).put("passed", passed());
    ArrayNode rules = json.putArray("rules");
    for (Finding finding : findings) {
      rules
          .addObject()
          .put("rule", finding.rule())
          .put("title", finding.title())
          .put("verdict", Text.lower(finding.verdict().name()))
          .put("detail", finding.detail());
    }
    return json;
  }

  public String toText() {
    StringBuilder text = new StringBuilder();
    for (Finding finding : findings) {
      text.append(
          Text.format("%-4s %-9s %s%n", finding.rule(), finding.verdict(), finding.title()));
      if (!finding.detail().isEmpty()) {
        text.append(" ".repeat(17)).append(finding.detail()).append('\n');
      }
    }
    return text
        + Text.format(
            "%n%d passed, %d failed, %d warned, %d untested. The rules are in %s.",
            count(Verdict.PASS),
            count(Verdict.FAIL),
            count(Verdict.WARN),
            count(Verdict.UNTESTED),
            specification);
  }

  /** Runs the test of one rule, and returns whether it passed. */
  boolean test(String rule, String title, Runnable test) {
    return attempt(rule, title, test, Verdict.FAIL);
  }

  void advise(String rule, String title, Runnable test) {
    attempt(rule, title, test, Verdict.WARN);
  }

  void untested(String rule, String title, String reason) {
    add(rule, title, Verdict.UNTESTED, reason);
  }

  private boolean attempt(String rule, String title, Runnable test, Verdict otherwise) {
    try {
      test.run();
      add(rule, title, Verdict.PASS, "");
      return true;
    } catch (Violation | DeviceException e) {
      add(rule, title, otherwise, String.valueOf(e.getMessage()));
      return false;
    }
  }

  private void add(String rule, String title, Verdict verdict, String detail) {
    findings.add(new Finding(rule, title, verdict, Text.printable(detail)));
    findings.sort(Comparator.comparingInt(Finding::number));
  }

  private long count(Verdict verdict) {
    return findings.stream().filter(finding -> finding.verdict() == verdict).count();
  }
}
