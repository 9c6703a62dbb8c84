package dev.mislab.campaign.store;

import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.base.Json;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class JournalTest {
  private static final int LINE_BYTES = journal(1).length;

  private final List<Integer> read = new ArrayList<>();

  private static byte[] journal(int... numbers) {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    for (int n : numbers) {
      bytes.writeBytes(Journal.encode(Json.object().put("n", n).put("text", "é\n")));
    }
    return bytes.toByteArray();
  }

  private Journal.Scan scan(byte[] bytes) throws IOException {
    Path file = Files.write(Files.createTempFile("journal", ".jsonl"), bytes);
    try {
      read.clear();
      return Journal.read(file, record -> read.add(record.path("n").asInt()));
    } finally {
      Files.delete(file);
    }
  }

  @Property(seed = "1")
  void aCutKeepsEveryWholeLineAndIsNoDamage(@ForAll @IntRange(min = 0, max = 999) int cut)
      throws IOException {
    int length = cut % (3 * LINE_BYTES + 1);
    Journal.Scan scan = scan(Arrays.copyOf(journal(1, 2, 3), length));

    assertThat(read).hasSize(length / LINE_BYTES);
    assertThat(scan.tornBytes()).isEqualTo(length % LINE_BYTES);
    assertThat(scan.damage()).isEmpty();
  }

  @Property(seed = "2", tries = 300)
  void anyFlippedBitLosesItsLineAndIsNamed(@ForAll @IntRange(min = 0, max = 9999) int bit)
      throws IOException {
    byte[] bytes = journal(1, 2, 3);
    bytes[LINE_BYTES + bit / 8 % (LINE_BYTES - 1)] ^= (byte) (1 << (bit % 8));

    assertThat(scan(bytes).damage()).singleElement().asString().containsPattern("^lines? 2 ");
    assertThat(read).containsExactly(1, 3);
  }

  @Test
  void aMissingOrDoubledLineIsNamed() throws IOException {
    assertThat(scan(journal(1, 3)).damage())
        .containsExactly("line 2 holds record 3 where 2 should be");
    assertThat(scan(journal(1, 2, 2, 3)).damage()).hasSize(1);
    assertThat(read).containsExactly(1, 2, 3);
  }
}
