package dev.mislab.base;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.Optional;
import java.util.stream.IntStream;

/** Reads text as editors and spreadsheets save it. */
public final class TextFile {
  private static final Charset WINDOWS = Charset.forName("windows-1252");
  private static final Charset UTF_32LE = Charset.forName("UTF-32LE");
  private static final Charset UTF_32BE = Charset.forName("UTF-32BE");
  private static final String BYTE_ORDER_MARK = "\uFEFF";
  private static final String DOS_END_OF_FILE = "\u001A";

  private TextFile() {}

  /** For a file whose words are ASCII, and so the same in every code page. */
  public static String read(Path file) {
    return read(file, () -> {});
  }

  /**
   * The text of a file, without a byte-order mark and with every line ended by {@code \n}.
   *
   * @param onGuess runs if the file is not Unicode, and is taken to be Windows-1252
   */
  public static String read(Path file, Runnable onGuess) {
    // No more than two copies of a large file are in memory at a time.
    String text = decode(file, bytes(file), onGuess).replace(BYTE_ORDER_MARK, "");
    if (text.indexOf('\0') >= 0) {
      throw notText(file);
    }
    if (text.endsWith(DOS_END_OF_FILE)) {
      text = text.substring(0, text.length() - 1);
    }
    text = text.replace("\r\r\n", "\n");
    text = text.replace("\r\n", "\n");
    return text.replace('\r', '\n');
  }

  /** Refuses a path at which there is nothing to read. */
  public static void requireFile(Path file) {
    if (Files.isDirectory(file)) {
      throw new InputException(file + " is a folder; give the name of a file");
    }
    if (!Files.exists(file)) {
      throw new InputException(file + " does not exist; check the path");
    }
    if (!Files.isReadable(file)) {
      throw new InputException("no permission to read " + file + "; change its permissions");
    }
  }

  private static byte[] bytes(Path file) {
    requireFile(file);
    try (InputStream in = Files.newInputStream(file)) {
      requireSmall(file, Files.size(file));
      // A pipe has no size until it has been read.
      byte[] bytes =
          Files.size(file) > 0
              ? Files.readAllBytes(file)
              : in.readNBytes((int) Limits.TEXT_FILE_BYTES + 1);
      requireSmall(file, bytes.length);
      return bytes;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static void requireSmall(Path file, long bytes) {
    if (bytes > Limits.TEXT_FILE_BYTES) {
      throw InputException.of(
          "%s is larger than the limit of %d MiB for a text file; check that it is the right"
              + " file",
          file, Limits.TEXT_FILE_BYTES >> 20);
    }
  }

  private static String decode(Path file, byte[] bytes, Runnable onGuess) {
    String mark = HexFormat.of().formatHex(bytes, 0, Math.min(4, bytes.length));
    // A zip file, or an older Office file.
    if (mark.equals("504b0304") || mark.equals("d0cf11e0")) {
      throw new InputException(
          file + " is a workbook or an archive, not text; save it as CSV or plain text");
    }
    Optional<Charset> wide = wideCharset(mark, bytes);
    int start = mark.startsWith("efbbbf") ? 3 : 0;
    // A decoder takes two bytes a character, where a string of ASCII takes one.
    if (wide.isEmpty() && IntStream.range(start, bytes.length).allMatch(i -> bytes[i] >= 0)) {
      return new String(bytes, start, bytes.length - start, UTF_8);
    }
    try {
      return wide.orElse(UTF_8).newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
    } catch (CharacterCodingException e) {
      if (wide.isPresent()) {
        throw notText(file);
      }
      onGuess.run();
      return new String(bytes, start, bytes.length - start, WINDOWS);
    }
  }

  private static Optional<Charset> wideCharset(String mark, byte[] bytes) {
    if (mark.startsWith("fffe")) {
      return Optional.of(mark.equals("fffe0000") ? UTF_32LE : UTF_16LE);
    }
    if (mark.equals("0000feff")) {
      return Optional.of(UTF_32BE);
    }
    if (mark.startsWith("feff") || mostlyZero(bytes, 0)) {
      return Optional.of(UTF_16BE);
    }
    return mostlyZero(bytes, 1) ? Optional.of(UTF_16LE) : Optional.empty();
  }

  /** Every other byte of UTF-16 is zero where the text is ASCII. */
  private static boolean mostlyZero(byte[] bytes, int first) {
    int zeros = 0;
    for (int i = first; i < bytes.length; i += 2) {
      zeros += bytes[i] == 0 ? 1 : 0;
    }
    return zeros > bytes.length / 4;
  }

  private static InputException notText(Path file) {
    return new InputException(file + " is damaged or is not text; save it again as UTF-8 text");
  }
}
