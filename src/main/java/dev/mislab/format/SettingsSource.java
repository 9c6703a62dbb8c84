package dev.mislab.format;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Path;
import java.util.Map;

/**
 * Settings and where they came from.
 *
 * @param lines the line of each key, by a path such as {@code /stage/port}
 */
record SettingsSource(String fileName, Path folder, JsonNode values, Map<String, Integer> lines) {
  String place(String keyPath) {
    Integer line = lines.get(keyPath);
    return line == null ? fileName : fileName + ", line " + line;
  }
}
