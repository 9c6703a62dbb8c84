package dev.mislab.model.recordings;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.InputException;
import dev.mislab.base.Json;
import dev.mislab.math.IqBlock;
import dev.mislab.model.recordings.SigmfReader.Run;
import dev.mislab.model.recordings.SigmfWriter.Recording;
import dev.mislab.model.recordings.SigmfWriter.Segment;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SigmfTest {
  @TempDir Path folder;

  @Test
  void writesVersionOneOfTheExtensionAndReadsItBack() throws IOException {
    Path meta = folder.resolve("a.sigmf-meta");
    Instant time = Instant.parse("2030-01-02T03:04:05.678Z");
    IqBlock iq = new IqBlock(2, new float[] {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12});
    Files.write(folder.resolve("a.sigmf-data"), iq.toBytes());

    SigmfWriter.writeMeta(
        meta,
        new Recording(2, 1e6, 5.8e9, "a \"bench\"", true, false),
        List.of(
            new Segment(0, 900, time, Map.of("slot", 1, "request_id", "r1")),
            new Segment(1, 2000, time, Map.of())));

    JsonNode written = Json.parse(Files.readString(meta));
    assertThat(written.at("/global/core:recorder").asText()).startsWith("mislab ");
    written.withObject("/global").remove("core:recorder");
    assertThat(written)
        .isEqualTo(
            Json.parse(
                """
                {"global": {"core:version": "1.2.5", "core:datatype": "cf32_le",
                  "core:num_channels": 2, "core:sample_rate": 1e6,
                  "core:description": "a \\"bench\\"", "mislab:simulated": true,
                  "core:extensions": [{"name": "mislab", "version": "1.0.0", "optional": true}]},
                 "captures": [
                  {"core:sample_start": 0, "core:global_index": 900, "core:frequency": 5.8e9,
                   "core:datetime": "2030-01-02T03:04:05.678Z",
                   "mislab:slot": 1, "mislab:request_id": "r1"},
                  {"core:sample_start": 1, "core:global_index": 2000, "core:frequency": 5.8e9,
                   "core:datetime": "2030-01-02T03:04:05.678Z"}],
                 "annotations": []}
                """));
    SigmfReader reader = SigmfReader.open(folder.resolve("a"));
    assertThat(reader.read(reader.runs().get(1), 1, 1).values()).containsExactly(9, 10, 11, 12);
    assertThat(reader.carrierHz()).hasValue(5.8e9);
  }

  @ParameterizedTest
  @CsvSource({
    "cf32_le, 0000003f000080bf",
    "cf32_be, 3f000000bf800000",
    "cf64_le, 000000000000e03f000000000000f0bf",
    "cf64_be, 3fe0000000000000bff0000000000000",
    "ci32_le, 0000004000000080",
    "ci32_be, 4000000080000000",
    "cu32_le, 000000c000000000",
    "cu32_be, c000000000000000",
    "ci16_le, 00400080",
    "ci16_be, 40008000",
    "cu16_le, 00c00000",
    "cu16_be, c0000000",
    "ci8, 4080",
    "cu8, c000"
  })
  void readsEveryComplexDatatypeAtFullScaleOne(String datatype, String hex) throws IOException {
    SigmfReader reader = open("'core:datatype':'" + datatype + "'", "", hex);

    assertThat(reader.read(reader.longestRun(), 0, 1).values()).containsExactly(0.5f, -1f);
  }

  @Test
  void stepsOverHeaderAndTrailingBytes() throws IOException {
    SigmfReader reader =
        open(
            "'core:datatype':'ci8','core:trailing_bytes':1,'core:offset':70",
            "{'core:sample_start':70,'core:header_bytes':3},"
                + "{'core:sample_start':71,'core:header_bytes':1}",
            "ffffff" + "4000" + "ff" + "2000c000" + "ff");

    assertThat(reader.runs()).containsExactly(new Run(3, 1), new Run(6, 2));
    assertThat(reader.read(reader.longestRun(), 0, 2).values()).containsExactly(0.25f, 0, -0.5f, 0);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          'core:datatype':'ri16_le' | | real-valued samples
          'core:datatype':'cf32' | | not a SigMF datatype
          'core:datatype':'cf32_le' | | does not match the size
          'core:datatype':'ci16_le' | {'core:sample_start':5} | does not match the size
          'core:datatype':'ci8','core:num_channels':0 | | core:num_channels must be
          'core:datatype':'ci8' | {'core:header_bytes':99} | holds no samples
          'core:datatype':'ci8' | {'core:sample_start':2},{'core:sample_start':1} | not in the order
          'core:datatype':'ci8','core:dataset':'sub/a.bin' | | in the same folder
          'core:datatype':'ci8','core:dataset':'a.bin' | | is missing
          'core:version':'1.2.5' | | no core:datatype
          oops | | is not JSON
          """)
  void namesWhatIsWrong(String global, String captures, String message) {
    assertThatThrownBy(() -> open(global, captures == null ? "" : captures, "00".repeat(12)))
        .isInstanceOf(InputException.class)
        .hasMessageContainingAll("a.sigmf-meta", message);
  }

  private SigmfReader open(String global, String captures, String hex) throws IOException {
    String json = "{'global':{" + global + "},'captures':[" + captures + "],'annotations':[]}";
    Files.writeString(folder.resolve("a.sigmf-meta"), json.replace('\'', '"'));
    return SigmfReader.open(
        Files.write(folder.resolve("a.sigmf-data"), HexFormat.of().parseHex(hex)));
  }
}
