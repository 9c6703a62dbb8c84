package dev.mislab.device.script;

import static dev.mislab.device.DeviceException.fatal;

import dev.mislab.base.Addresses;
import dev.mislab.base.Deadline;
import dev.mislab.base.InputException;
import dev.mislab.base.Quietly;
import dev.mislab.base.Resources;
import dev.mislab.base.Text;
import java.io.File;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.zip.CRC32;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** What {@code --devices} names: a Python file, another program's command, or an address. */
final class ScriptSource {
  private static final Pattern WORD = Pattern.compile("\"([^\"]*)\"|'([^']*)'|\\S+");

  /** Reads our module from standard input, and imports nothing from the working folder. */
  private static final String PYTHON_START =
      "import sys; sys.path[:] = filter(None, sys.path); exec(sys.stdin.read())";

  final String name;
  final boolean isAddress;

  /**
   * What a run records of it. A command's other words may be secrets, and run folders get shared.
   */
  final Map<String, String> details = new TreeMap<>();

  private final List<String> words;
  private final boolean isPython;
  private @Nullable FileChannel locked;

  ScriptSource(String typed) {
    boolean isFile = new File(typed).isFile();
    words =
        isFile
            ? List.of(new File(typed).getAbsolutePath())
            : WORD.matcher(typed)
                .results()
                .map(word -> word.group().replaceAll("^([\"'])(.*)\\1$", "$2"))
                .toList();
    isAddress = typed.matches("\\w+://.*");
    isPython = words.size() == 1 && Text.lower(typed).endsWith(".py");
    if (words.isEmpty() || (isPython && !isFile)) {
      throw new InputException(
          "the devices file " + Text.quote(typed) + " does not exist; check the path");
    }
    if (isAddress && !Addresses.isTcp(typed)) {
      throw new InputException("--devices takes a Python file, a command, or tcp://host:port");
    }
    name = isAddress ? "the calling program" : new File(words.get(0)).getName();
    details.put("program", name);
  }

  void open(ScriptLink link, Consumer<String> output, Deadline deadline) throws IOException {
    if (isAddress) {
      link.connect(words.get(0));
    } else if (isPython) {
      claim(Path.of(words.get(0)));
      String python =
          System.getenv()
              .getOrDefault("MISLAB_PYTHON", File.separatorChar == '/' ? "python3" : "python");
      String module = Resources.text(ScriptSource.class, "devices.py");
      try {
        link.launch(List.of(python, "-c", PYTHON_START, words.get(0)), module, output, deadline);
      } catch (IOException e) {
        throw new IOException(
            python + " did not run; install Python 3.8 or later, or name it in MISLAB_PYTHON", e);
      }
    } else {
      link.launch(words, "", output, deadline);
    }
  }

  void release() {
    Quietly.close(locked);
    locked = null;
  }

  /**
   * Keeps a second mislab from the same devices, and refuses a file that is edited in mid-session.
   */
  private void claim(Path file) throws IOException {
    release();
    CRC32 crc = new CRC32();
    crc.update(Files.readAllBytes(file));
    String sum = Text.format("%08x", crc.getValue());
    if (!sum.equals(details.computeIfAbsent("crc32", key -> sum))) {
      throw fatal(
          "%s has to be started again, but has been edited; if it still measures the same, resume",
          name);
    }
    try {
      locked = FileChannel.open(file, StandardOpenOption.WRITE);
      // Past the file's end, because on Windows nobody can read what is locked.
      if (locked.tryLock(Integer.MAX_VALUE, 1, false) == null) {
        throw fatal("%s is in use by another mislab; stop that one first", name);
      }
    } catch (IOException readOnly) {
      LoggerFactory.getLogger(ScriptSource.class).debug("{} cannot be locked", name, readOnly);
    }
  }
}
