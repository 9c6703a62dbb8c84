package dev.mislab.testing;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.stream.Collectors;

/** The text of a campaign file, from lines such as {@code stage.home = false}. Later ones win. */
public record CampaignText(Map<String, String> values) {
  /** The paper's setting on instant devices. */
  public static CampaignText paper() {
    return new CampaignText(Map.of()).with("sim.time_scale = 0");
  }

  /** 9 positions of 17 slots on instant devices. */
  public static CampaignText small() {
    return paper().with("surface.ms1 = '4x4'", "training.slots = 17", "retry.delay_ms = 50");
  }

  public CampaignText with(String... lines) {
    Map<String, String> more = new LinkedHashMap<>(values);
    for (String line : lines) {
      String[] parts = line.split(" = ", 2);
      more.put(parts[0], parts[1]);
    }
    return new CampaignText(more);
  }

  public Path writeTo(Path file) throws IOException {
    return Files.writeString(file, toString());
  }

  @Override
  public String toString() {
    return values.entrySet().stream()
        .map(entry -> entry.getKey() + " = " + entry.getValue() + "\n")
        .collect(Collectors.joining());
  }
}
