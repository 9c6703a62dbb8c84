package dev.mislab.base;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Something that the user must be told with a result.
 *
 * @param code what programs decide by; it never changes, and {@code docs/findings.md} lists it
 * @param message what was seen and what to do, in words that may change
 */
public record Finding(String code, Severity severity, String message) {
  /** For a message that was stored without a code. */
  public static final String GENERAL_CODE = "general";

  /** How much a finding matters. */
  public enum Severity implements Keyed {
    /** Needs no action. */
    NOTE,
    /** The result can be used by someone who has read this. */
    WARNING,
    /** The result must not be used. */
    ERROR;
  }

  /** Any values fill the message in, here and below. Without values it is taken as it is. */
  public static Finding note(String code, String message, @Nullable Object... values) {
    return of(code, Severity.NOTE, message, values);
  }

  public static Finding warning(String code, String message, @Nullable Object... values) {
    return of(code, Severity.WARNING, message, values);
  }

  public static Finding error(String code, String message, @Nullable Object... values) {
    return of(code, Severity.ERROR, message, values);
  }

  private static Finding of(
      String code, Severity severity, String text, @Nullable Object[] values) {
    return new Finding(code, severity, values.length == 0 ? text : Text.format(text, values));
  }

  public boolean isError() {
    return severity == Severity.ERROR;
  }

  public Finding asErrorIf(boolean spoilsResult) {
    return spoilsResult ? error(code, message) : this;
  }

  /** This finding, opening with the name of the device or input that it concerns. */
  public Finding about(String name) {
    return new Finding(code, severity, name + ": " + message);
  }

  /** The messages of the findings that are not notes. */
  public static List<String> warnings(List<Finding> findings) {
    return findings.stream().filter(f -> f.severity != Severity.NOTE).map(f -> f.message).toList();
  }

  public static boolean has(List<Finding> findings, String code) {
    return findings.stream().anyMatch(finding -> finding.code.equals(code));
  }

  public static boolean trustworthy(List<Finding> findings) {
    return findings.stream().noneMatch(Finding::isError);
  }

  /** Sets the fields {@code warnings} and {@code findings}, and returns the object. */
  public static ObjectNode writeTo(ObjectNode json, List<Finding> findings) {
    json.set("warnings", Json.tree(warnings(findings)));
    return json.set("findings", toJson(findings));
  }

  public static JsonNode toJson(List<Finding> findings) {
    return Json.list(findings);
  }

  /**
   * Reads what {@link #writeTo} wrote, or the bare {@code warnings} of an earlier release.
   *
   * @param spoiled whether bare warnings are errors, which the file says of all of them together
   */
  public static List<Finding> readFrom(JsonNode json, boolean spoiled) {
    List<Finding> findings = new ArrayList<>();
    if (json.path("findings").isArray()) {
      json.path("findings").forEach(item -> findings.add(read(item)));
    } else {
      for (JsonNode text : json.path("warnings")) {
        findings.add(warning(GENERAL_CODE, Text.printable(text.asText())).asErrorIf(spoiled));
      }
    }
    return List.copyOf(findings);
  }

  /** An unknown severity is read as an error, so that it cannot make a result look sound. */
  private static Finding read(JsonNode item) {
    return new Finding(
        Text.printable(item.path("code").asText(GENERAL_CODE)),
        Arrays.stream(Severity.values())
            .filter(severity -> severity.key().equals(item.path("severity").asText()))
            .findFirst()
            .orElse(Severity.ERROR),
        Text.printable(item.path("message").asText()));
  }
}
