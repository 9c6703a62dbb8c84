package dev.mislab.campaign.plan;

import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.InputException;
import dev.mislab.base.Json;
import java.io.IOException;
import org.junit.jupiter.api.Test;

class SettingsChangeTest {
  private static final String BEFORE =
      """
      {"seed": 1, "notes": {"who": "a"}, "surface": {"settle_ms": 2, "states": "/old/s.csv"},
       "sim": {"random_faults": {"rate": 0.1}}, "training": {"slots": 64}}
      """;

  @Test
  void howDevicesAreReachedMayChange() throws IOException {
    JsonNode now =
        Json.parse(
            """
        {"seed": 1.0, "notes": {"two\\nlines": "b"}, "surface": {"settle_ms": 9, "states": "/new/s.csv"},
         "retry": {"attempts": 2}, "training": {"slots": 64}}
        """);

    assertThatCode(() -> SettingsChange.requireHarmless(Json.parse(BEFORE), now))
        .doesNotThrowAnyException();
  }

  @Test
  void whatIsMeasuredMayNot() {
    assertRefused(
        "\"slots\": 64",
        "\"slots\": 32",
        "training.slots was 64 when this run began and is now 32");
    assertRefused(
        "\"slots\": 64", "", "training.slots was 64 when this run began and is now not set");
    assertRefused("\"states\"", "\"banner\"", "surface.states was \"/old/s.csv\"");
  }

  private static void assertRefused(String was, String is, String message) {
    assertThatThrownBy(
            () ->
                SettingsChange.requireHarmless(
                    Json.parse(BEFORE), Json.parse(BEFORE.replace(was, is))))
        .isInstanceOf(InputException.class)
        .hasMessageContaining(message);
  }
}
