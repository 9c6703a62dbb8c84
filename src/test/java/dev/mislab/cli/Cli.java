package dev.mislab.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.Json;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.stream.Stream;

/** One run of the program inside the test's JVM. */
record Cli(int exitCode, String out, String err) {
  static Cli run(Object... args) {
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    String[] words = Stream.of(args).map(Object::toString).toArray(String[]::new);
    int exitCode = Main.run(new PrintWriter(out), new PrintWriter(err), words);
    return new Cli(exitCode, out.toString(), err.toString());
  }

  /** The result of a command that must succeed. */
  static JsonNode json(Object... args) {
    Cli cli = run(Stream.concat(Stream.of(args), Stream.of("--json")).toArray());
    if (cli.exitCode != 0) {
      throw new AssertionError("exit code " + cli.exitCode + ": " + cli.err + cli.out);
    }
    return cli.parsed();
  }

  JsonNode parsed() {
    try {
      return Json.parse(out);
    } catch (IOException e) {
      throw new AssertionError("not one JSON object: " + out, e);
    }
  }

  /** Runs a command line that must be refused as bad input. */
  static void assertRefused(String reason, Object... args) {
    Cli cli = run(args);
    assertThat(cli.err()).contains(reason);
    assertThat(cli.exitCode()).isEqualTo(2);
  }
}
