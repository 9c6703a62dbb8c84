package dev.mislab.model.settings;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.Json;
import java.io.IOException;
import org.junit.jupiter.api.Test;

class DifferenceTest {
  @Test
  void numbersAreComparedByTheirExactValue() throws IOException {
    // The two seeds are one double.
    JsonNode a = Json.parse("{\"seed\": 9007199254740993, \"stage\": {\"speed\": 25, \"x\": 0.0}}");
    JsonNode b =
        Json.parse("{\"seed\": 9007199254740992, \"stage\": {\"speed\": 25.0, \"x\": -0.0}}");

    assertThat(Difference.between(a, b)).extracting(Difference::key).containsExactly("seed");
  }
}
