package dev.mislab.device.scpi;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.Resources;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** One family's section of {@code dialects.toml}, filled in for an instrument and its traces. */
record ScpiDialect(String name, String serial, List<String> parameters) {
  static final String KNOWN =
      "Keysight PNA, ENA and FieldFox, Rohde & Schwarz ZN and ZV, Copper Mountain, Siglent SNA,"
          + " Anritsu MS46, and LibreVNA from version 1.6";

  private static final JsonNode TABLE = Resources.toml(ScpiDialect.class, "dialects.toml");

  /** The first family that has this identity, and whose own query the instrument answers. */
  static Optional<String> of(String identity, Predicate<String> answers) {
    return TABLE
        .propertyStream()
        .map(Map.Entry::getKey)
        .filter(family -> identity.matches("(?i)" + entry(family, "identity").asText() + ".*"))
        .filter(
            family ->
                !TABLE.get(family).has("answers")
                    || answers.test(entry(family, "answers").asText()))
        .findFirst();
  }

  boolean is(String trait) {
    return entry(trait).asBoolean();
  }

  /** A job's commands for all traces, without repeats. */
  List<String> commands(String job) {
    return parameters.stream().flatMap(trace -> commands(job, trace).stream()).distinct().toList();
  }

  List<String> commands(String job, String parameter) {
    return (entry(job).isArray() ? entry(job).valueStream() : Stream.of(entry(job)))
        .map(
            command ->
                command
                    .asText()
                    .replace("{n}", String.valueOf(parameters.indexOf(parameter) + 1))
                    .replace("{S}", parameter)
                    .replace("{p}", parameter.substring(2))
                    .replace("{serial}", serial))
        .toList();
  }

  private JsonNode entry(String key) {
    return entry(name, key);
  }

  private static JsonNode entry(String family, String key) {
    JsonNode own = TABLE.get(family);
    return own.has(key) ? own.get(key) : entry(own.path("like").asText("usual"), key);
  }
}
