package dev.mislab.campaign.sim.surface;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import com.networknt.schema.Schema;
import com.networknt.schema.SchemaRegistry;
import com.networknt.schema.SpecificationVersion;
import dev.mislab.base.Json;
import dev.mislab.device.mqtt.Ack;
import dev.mislab.device.mqtt.Commands;
import dev.mislab.device.mqtt.Description;
import dev.mislab.device.mqtt.Message;
import dev.mislab.model.GridSize;
import dev.mislab.testing.Programs;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicReference;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Holds the specification's examples against its schemas, the driver, the emulator and the C. */
class SurfaceExamplesTest {
  private static final Path PROTOCOL = Path.of("firmware-protocol");
  private static final SchemaRegistry SCHEMAS =
      SchemaRegistry.withDefaultDialect(SpecificationVersion.DRAFT_2020_12);

  @Test
  void theEmulatorAnswersTheDialogue() throws IOException {
    Firmware firmware = null;
    JsonNode answer = MissingNode.getInstance();
    for (String line : lines("surface-dialogue.txt")) {
      JsonNode body = json(line.substring(2));
      switch (line.charAt(0)) {
        case '*' -> {
          Description described = Description.parse(body).orElseThrow();
          firmware =
              new Firmware(
                  described.size(), described.phaseBits(), described.boot(), states -> states);
          assertThat(fits("description", body) && fits("description", firmware.description()))
              .isTrue();
        }
        case '<' -> {
          assertThat(answer).isEqualTo(body);
          assertThat(fits("ack", body) && Ack.parse(body).isPresent()).as(line).isTrue();
        }
        default -> {
          assertThat(fits("command", body)).as(line).isEqualTo(line.startsWith(">"));
          answer = firmware.handle(body);
        }
      }
    }
  }

  @Test
  void theDriverWritesTheDialoguesCommands() throws IOException {
    Commands ann = new Commands("ann");
    List<JsonNode> commands =
        List.of(
            ann.query(1),
            ann.claim(2, ""),
            ann.set(3, new int[] {0, 1, 2, 3}, 2),
            ann.set(Integer.MAX_VALUE, new int[] {0xffff, 0x1234}, 16),
            new Commands("bob").release(0));
    assertThat(lines("surface-dialogue.txt"))
        .containsAll(commands.stream().map(command -> "> " + Json.line(command)).toList());
  }

  @Test
  void theSchemasAndTheDriverAgreeOnGoodAndBad() throws IOException {
    for (String line : lines("surface-messages.txt")) {
      String[] words = line.split(" ", 3);
      JsonNode body = json(words[2]);
      boolean good = words[1].equals("good");
      assertThat(fits(words[0], body)).as(line).isEqualTo(good);
      if (words[0].equals("ack")) {
        assertThat(Ack.parse(body).isPresent()).as(line).isEqualTo(good);
      } else if (words[0].equals("description")) {
        assertThat(Description.parse(body).isPresent()).as(line).isEqualTo(good);
      }
    }
  }

  @Test
  void theCFirmwareAnswersTheDialogue(@TempDir Path build) {
    Programs.require("cc");
    Programs.Result result =
        Programs.run(
            Duration.ofMinutes(2),
            Programs.require("make"),
            "-C",
            PROTOCOL.toString(),
            "test",
            "BUILD=" + build);
    assertThat(result.exitCode()).as(result.out() + result.err()).isZero();
    assertThat(result.out()).contains(", 0 failures");
  }

  @Property(seed = "1")
  void anyPatternArrivesAsSent(
      @ForAll @IntRange(min = 1, max = 16) int bits,
      @ForAll @IntRange(min = 1, max = 4096) int count) {
    int[] states = new SplittableRandom(count).ints(count, 0, 1 << bits).toArray();
    AtomicReference<int[]> latched = new AtomicReference<>();
    Firmware firmware =
        new Firmware(new GridSize(1, count), bits, "b", sent -> latched.updateAndGet(old -> sent));
    Commands commands = new Commands("a");
    firmware.handle(commands.claim(1, ""));
    JsonNode set = commands.set(Integer.MAX_VALUE, states, bits);
    firmware.handle(Message.of("command", set).json());
    assertThat(latched.get()).isEqualTo(states);
    assertThat(Json.line(commands.paddedQuery(1, count, bits)).length())
        .isBetween(Json.line(set).length(), Message.MAX_BYTES);
  }

  private static List<String> lines(String file) throws IOException {
    List<String> lines =
        Files.readAllLines(PROTOCOL.resolve("examples").resolve(file)).stream()
            .filter(line -> !line.isEmpty() && !line.startsWith("#"))
            .toList();
    assertThat(lines).isNotEmpty();
    return lines;
  }

  private static JsonNode json(String payload) {
    return new Message("example", payload.getBytes(StandardCharsets.UTF_8), false).json();
  }

  private static boolean fits(String kind, JsonNode body) throws IOException {
    Schema schema =
        SCHEMAS.getSchema(
            Files.readString(PROTOCOL.resolve("schemas/surface-" + kind + ".schema.json")));
    return !body.isMissingNode() && schema.validate(body).isEmpty();
  }
}
