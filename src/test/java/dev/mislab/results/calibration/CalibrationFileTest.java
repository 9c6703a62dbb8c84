package dev.mislab.results.calibration;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.core.JsonPointer;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.InputException;
import dev.mislab.base.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CalibrationFileTest {
  private static final Path PHYSICAL = Path.of("src/test/resources/release-2/calibration.json");

  @TempDir private Path folder;

  @ParameterizedTest
  @ValueSource(
      strings = {
        "/version",
        "/ideal",
        "/carrier_hz",
        "/geometry/ms2",
        "/theta",
        "/theta/1/re",
        "/theta/1/im",
        "/theta/1/std",
        "/footprint/2/row",
        "/footprint/2/im",
        "/footprint/2/std",
        "/fixed_layer/source",
        "/fixed_layer/states/1/told_im",
        "/fixed_layer/states/1/re",
        "/fixed_layer/coupling_input/3/re",
        "/sources/0/trustworthy",
        "/sources/0/snapshots",
        "/sources/0/theta/2/im",
        "/response/1/position",
        "/response/1/std"
      })
  void aFieldThatIsMissingOrOfAnotherKindIsNamed(String field) throws IOException {
    JsonPointer pointer = JsonPointer.compile(field);
    String name = pointer.last().getMatchingProperty();
    for (String damage : List.of("", "[{}]", "null", "\"1\"")) {
      ObjectNode json = (ObjectNode) Json.parse(Files.readString(PHYSICAL));
      ObjectNode parent = (ObjectNode) json.at(pointer.head());
      boolean allowed =
          damage.equals(
              parent.remove(name).isTextual()
                  ? "\"1\""
                  : field.equals("/carrier_hz") ? "null" : "none");
      if (!damage.isEmpty()) {
        parent.set(name, Json.parse(damage));
      }
      Path file = Files.writeString(folder.resolve("damaged.json"), Json.line(json));
      if (!allowed) {
        assertThatThrownBy(() -> CalibrationFile.read(file), "with %s", damage)
            .isInstanceOf(InputException.class)
            .hasMessageContainingAll(field, "mislab calibrate");
      }
    }
  }
}
