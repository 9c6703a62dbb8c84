package dev.mislab.device.capture;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.networknt.schema.SchemaRegistry;
import com.networknt.schema.SpecificationVersion;
import dev.mislab.base.Deadline;
import dev.mislab.base.Json;
import dev.mislab.campaign.sim.radio.RadioBench;
import dev.mislab.device.capture.HttpLink.Response;
import dev.mislab.testing.Programs;
import java.io.IOException;
import java.net.ProtocolException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Holds the specification's examples against its schemas, the client and both services. */
class CaptureExamplesTest {
  private static final Path PROTOCOL = Path.of("firmware-protocol");

  @ParameterizedTest
  @ValueSource(strings = {"description", "request", "block", "error"})
  void eachExampleFitsItsSchema(String message) throws IOException {
    assertThat(fits(message, example(message))).isTrue();
    assertThat(fits(message, Json.object())).isFalse();
  }

  @Test
  void theParsersNeedExactlyWhatTheSchemasNeed() throws IOException {
    ObjectNode block = example("block");
    ObjectNode description = example("description");
    assertThat(Json.fields(BlockHeader.parse(block))).hasToString(block.toString());
    assertThat(ServiceDescription.parse(description).toJson()).hasToString(description.toString());
    for (JsonNode field : schema("block").get("required")) {
      assertThatThrownBy(() -> BlockHeader.parse(block.deepCopy().without(field.asText())))
          .isInstanceOf(ProtocolException.class);
    }
    for (JsonNode field : schema("description").get("required")) {
      ObjectNode partial = description.deepCopy().without(field.asText());
      assertThatThrownBy(() -> ServiceDescription.parse(partial))
          .isInstanceOf(ProtocolException.class);
    }
  }

  @Test
  void theEmulatorsMessagesFitTheSchemas() throws IOException {
    try (RadioBench bench = new RadioBench("", "", 10)) {
      requireFittingMessages(bench.settings.service());
    }
  }

  @Test
  void theExampleServicesMessagesFitTheSchemas() throws IOException {
    String script = PROTOCOL.resolve("capture_service.py").toString();
    Process service = new ProcessBuilder(Programs.require("python3"), script, "0").start();
    try {
      requireFittingMessages(service.inputReader().readLine());
    } finally {
      service.destroyForcibly();
    }
  }

  private static void requireFittingMessages(String address) throws IOException {
    Deadline deadline = Deadline.after(Duration.ofMinutes(1));
    try (HttpLink link = new HttpLink(URI.create(address), Optional.empty())) {
      String request = Json.line(example("request"));
      Response described = link.exchange("GET", "/v1/description", "", 4096, deadline);
      Response refused = link.exchange("POST", "/v1/capture", "[]", 4096, deadline);
      Response block = link.exchange("POST", "/v1/capture", request, 1 << 20, deadline);

      assertThat(fits("description", Json.parse(described.body()))).isTrue();
      assertThat(refused.status()).isEqualTo(400);
      assertThat(fits("error", Json.parse(refused.body()))).isTrue();
      assertThat(fits("block", Json.parse(block.headers().get("mislab-block")))).isTrue();
      assertThat(block.body()).hasSize(576 * 8 * 8);
    }
  }

  private static boolean fits(String message, JsonNode json) throws IOException {
    return SchemaRegistry.withDefaultDialect(SpecificationVersion.DRAFT_2020_12)
        .getSchema(schema(message))
        .validate(json)
        .isEmpty();
  }

  private static JsonNode schema(String message) throws IOException {
    return read("schemas/capture-" + message + ".schema.json");
  }

  private static ObjectNode example(String message) throws IOException {
    return (ObjectNode) read("examples/capture-" + message + ".json");
  }

  private static JsonNode read(String name) throws IOException {
    return Json.parse(Files.readString(PROTOCOL.resolve(name)));
  }
}
