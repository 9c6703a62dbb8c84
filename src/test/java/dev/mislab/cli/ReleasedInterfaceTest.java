package dev.mislab.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.Json;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import picocli.CommandLine;

/** Programs written against any release keep working. Additions pass. */
class ReleasedInterfaceTest {
  private static final HttpClient HTTP =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

  @TempDir static Path folder;
  static final Map<String, JsonNode> OUTPUTS = new HashMap<>();

  /** Later commands read what earlier ones wrote, so they run once, in their order. */
  @BeforeAll
  static void runTheCommands() throws IOException, InterruptedException {
    Release.FIRST.copyTo(folder);
    Release.SECOND.copyTo(Files.createDirectory(folder.resolve("second")));
    Files.writeString(
        folder.resolve("short.toml"),
        Files.readString(folder.resolve("init.toml"))
            .replace("time_scale = 1.0", "time_scale = 0")
            .replace("positions = \"all\"", "positions = 3"));
    Path damaged = Files.createDirectory(folder.resolve("damaged"));
    for (String file : List.of("run.json", "journal.jsonl")) {
      Files.copy(folder.resolve("finished").resolve(file), damaged.resolve(file));
    }
    try (RunningService control =
        new RunningService(Stream.of("control", folder.resolve("second/varied.toml")))) {
      for (String heading : Release.promised("json.txt").keySet()) {
        OUTPUTS.put(heading, heading.contains(" /v1/") ? reply(control, heading) : output(heading));
      }
    }
  }

  static Stream<String> types() throws IOException {
    return Release.promised("java.txt").keySet().stream();
  }

  @ParameterizedTest
  @MethodSource("types")
  void aTypeKeepsItsSignaturesAndAsksNoMoreOfItsImplementers(String name) throws Exception {
    List<String> promised = Release.promised("java.txt").getOrDefault(name, List.of());
    Set<String> offered = Outline.of(Class.forName("dev.mislab." + name));

    assertKeptWithNoNew("abstract:", name, promised, offered);
  }

  static Stream<String> commands() throws IOException {
    return Release.promised("flags.txt").keySet().stream();
  }

  @ParameterizedTest
  @MethodSource("commands")
  void aCommandKeepsItsFlagsAndRequiresNoMore(String name) throws IOException {
    List<String> promised = Release.promised("flags.txt").getOrDefault(name, List.of());
    CommandLine main = Main.commandLine();
    CommandLine command = name.equals("mislab") ? main : main.getSubcommands().get(name);
    if (command == null) {
      throw new AssertionError("the command " + name + " is gone");
    }

    assertKeptWithNoNew("required:", name, promised, Outline.of(command));
  }

  static Stream<String> outputs() throws IOException {
    return Release.promised("json.txt").keySet().stream();
  }

  @ParameterizedTest
  @MethodSource("outputs")
  void jsonKeepsItsFields(String heading) throws IOException {
    Release.assertKept(
        heading,
        Release.promised("json.txt").getOrDefault(heading, List.of()),
        Outline.of(OUTPUTS.getOrDefault(heading, Json.object())));
  }

  @Test
  void campaignFilesOfTheReleaseGiveArraysOfTheSameNamesTypesAndShapes() throws IOException {
    Map<String, List<String>> promised = Release.promised("arrays.txt");
    Iterator<List<String>> offered = Outline.ofArrays(folder, promised.keySet()).iterator();

    promised.forEach((file, arrays) -> Release.assertKept(file, arrays, offered.next()));
  }

  @Test
  void findingsKeepTheirCodes() throws IOException {
    // FindingTest holds this table to the source.
    List<String> documented = List.of(Files.readString(Path.of("docs/findings.md")).split("`", -1));

    Release.promised("findings.txt")
        .forEach((heading, codes) -> Release.assertKept(heading, codes, documented));
  }

  /** Some additions do break a program: those that demand something of it. */
  private static void assertKeptWithNoNew(
      String demand, String heading, List<String> promised, Set<String> offered) {
    Release.assertKept(
        heading, promised.stream().filter(word -> !word.startsWith(demand)).toList(), offered);
    assertThat(offered.stream().filter(word -> word.startsWith(demand) && !promised.contains(word)))
        .as("new demands of " + heading)
        .isEmpty();
  }

  /** Sends a method, a route and perhaps a body, as a script with no client library would. */
  private static JsonNode reply(RunningService control, String heading)
      throws IOException, InterruptedException {
    String[] parts = (heading + " ").split(" ", 3);
    HttpRequest request =
        HttpRequest.newBuilder(URI.create(control.announced().path("api").asText() + parts[1]))
            .method(parts[0], HttpRequest.BodyPublishers.ofString(parts[2].strip()))
            .header("Authorization", "Bearer " + control.announced().path("token").asText())
            .timeout(Duration.ofMinutes(1))
            .build();
    return Json.parse(HTTP.send(request, HttpResponse.BodyHandlers.ofString()).body());
  }

  private static JsonNode output(String heading) throws IOException {
    List<String> words =
        Stream.of(heading.split(" ", -1))
            .map(word -> word.startsWith("./") ? folder.resolve(word.substring(2)) + "" : word)
            .toList();
    if (heading.startsWith("./")) {
      return Json.parse(Files.readString(Path.of(words.get(0))));
    }
    return switch (words.get(0)) {
      case "sim", "control", "capture-service" -> {
        try (RunningService service = new RunningService(words.stream())) {
          yield service.announced();
        }
      }
      case "conform" -> {
        try (RunningService rig =
            new RunningService(Stream.of("sim", folder.resolve("small.toml")))) {
          yield Cli.json("conform", rig.announced().path(words.get(1)).asText());
        }
      }
      default -> Cli.run(Stream.concat(words.stream(), Stream.of("--json")).toArray()).parsed();
    };
  }
}
