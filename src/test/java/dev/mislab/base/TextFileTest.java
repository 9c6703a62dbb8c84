package dev.mislab.base;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TextFileTest {
  private static final String TEXT = "name = \"Pr\u00fcfstand 5\u00b0\"\n\nseed = 1\n";

  @TempDir Path folder;

  @ParameterizedTest
  @CsvSource({
    "UTF-8,false",
    "UTF-8,true",
    "UTF-16LE,false",
    "UTF-16LE,true",
    "UTF-16BE,false",
    "UTF-16BE,true",
    "UTF-32LE,true",
    "UTF-32BE,true",
    "windows-1252,false"
  })
  void everyEncodingAndLineEndingGivesTheSameText(String charset, boolean marked)
      throws IOException {
    for (String ending : List.of("\n", "\r\n", "\r", "\r\r\n")) {
      String saved = (marked ? "\uFEFF" : "") + TEXT.replace("\n", ending);
      Path file = Files.writeString(folder.resolve("a.toml"), saved, Charset.forName(charset));
      assertThat(TextFile.read(file)).isEqualTo(TEXT);
    }
  }

  @Test
  void whatIsNotTextIsNamed() throws IOException {
    assertRefused(folder, "is a folder");
    assertRefused(folder.resolve("absent"), "does not exist");
    assertRefused(Files.write(folder.resolve("a"), new byte[] {'P', 'K', 3, 4}), "save it as CSV");
    assertRefused(Files.write(folder.resolve("b"), new byte[64]), "is not text");
    assertRefused(Files.write(folder.resolve("c"), new byte[] {-1, -2, 'a', 0, 'b'}), "damaged");
  }

  @Test
  void aFilePastTheLimitIsRefused() throws IOException {
    Path file = folder.resolve("large");
    try (RandomAccessFile sparse = new RandomAccessFile(file.toFile(), "rw")) {
      sparse.setLength(Limits.TEXT_FILE_BYTES + 1);
    }
    assertRefused(file, "limit of 64 MiB");
  }

  private static void assertRefused(Path file, String reason) {
    assertThatThrownBy(() -> TextFile.read(file))
        .isInstanceOf(InputException.class)
        .hasMessageContainingAll(file.toString(), reason);
  }
}
