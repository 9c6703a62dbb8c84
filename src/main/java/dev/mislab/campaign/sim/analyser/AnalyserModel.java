package dev.mislab.campaign.sim.analyser;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.Resources;
import dev.mislab.base.Text;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The emulated instruments, which {@code models.toml} describes. */
enum AnalyserModel {
  PNA,
  ENA,
  FIELDFOX,
  ROHDE_SCHWARZ,
  COPPER_MOUNTAIN,
  SIGLENT,
  ANRITSU,
  LIBREVNA;

  private static final JsonNode ALL = Resources.toml(AnalyserModel.class, "models.toml");

  /** What each header does. Its one group, if any, is the number of a trace. */
  Map<Pattern, String> commands() {
    Map<Pattern, String> commands = new LinkedHashMap<>();
    part("commands")
        .forEach(
            (header, job) -> {
              String regex = header.replaceAll("[a-z]+", "[$0]").toUpperCase(Locale.ROOT);
              regex = regex.replace("[", "(?:").replace("]", ")?").replace("#", "1?");
              commands.put(Pattern.compile(":?" + regex.replace("@", "([1-9][0-9]?)?")), job);
            });
    return commands;
  }

  /** Its "panel" or its "commands", with those that it shares. */
  Map<String, String> part(String name) {
    JsonNode own = ALL.get(Text.lower(name()));
    Map<String, String> part = new LinkedHashMap<>();
    Stream.concat(
            own.get("has").valueStream().map(shared -> ALL.get(shared.asText())), Stream.of(own))
        .forEach(section -> section.path(name).forEachEntry((key, v) -> part.put(key, v.asText())));
    return part;
  }
}
