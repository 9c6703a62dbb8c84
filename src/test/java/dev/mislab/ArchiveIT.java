package dev.mislab;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.Json;
import dev.mislab.base.Resources;
import dev.mislab.testing.CampaignText;
import dev.mislab.testing.Programs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What {@code mvn package} gives, used away from the checkout. */
class ArchiveIT {
  private static final Duration PATIENCE = Duration.ofMinutes(5);
  private static final String NAME = "mislab-" + Resources.version();

  @TempDir private static Path temp;
  private static Path home;
  private static Path work;

  @BeforeAll
  static void unpack() throws IOException {
    Path programs = Files.createDirectory(temp.resolve("my programs"));
    work = Files.createDirectory(temp.resolve("my lab work"));
    home = programs.resolve(NAME);
    Path archive = Path.of("target", NAME + "-bin.zip").toAbsolutePath();
    succeed(Programs.require("unzip"), "-q", archive.toString(), "-d", programs.toString());
  }

  @Test
  void runsACampaignQuietlyInFoldersWithSpaces() throws IOException {
    CampaignText.small().writeTo(work.resolve("my campaign.toml"));

    Programs.Result run =
        succeed(launcher(), "run", "my campaign.toml", "--out", "a run", "--json", "--ui");

    JsonNode result = Json.parse(run.out());
    assertThat(result.path("snapshots").asInt()).isEqualTo(153);
    assertThat(result.path("cascade_nmse_db").asDouble()).isLessThan(-15);
    assertThat(work.resolve(result.path("report").asText())).isRegularFile();
    assertThat(run.err().lines()).allMatch(line -> line.matches("(Live page|Measuring): .*"));
  }

  @Test
  void knowsItsVersionThroughALink() throws IOException {
    Path link = Files.createSymbolicLink(work.resolve("link"), Path.of(launcher()));

    assertThat(succeed(link.toString(), "--version").out().strip())
        .isEqualTo("mislab " + Resources.version())
        .matches("mislab \\d+\\.\\d+\\.\\d+.*");
  }

  @Test
  void completesCommandsAndOptions() {
    String script =
        """
        source "$1"
        try() { COMP_LINE="$*"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _complete_mislab; echo "${COMPREPLY[@]}"; }
        try mislab rep
        try mislab demo --ui-
        """;
    String completion = home.resolve("completion/mislab.bash").toString();

    assertThat(succeed(Programs.require("bash"), "-c", script, "bash", completion).out().lines())
        .containsExactly("report", "--ui-port");
  }

  @Test
  void carriesTheWindowsLauncherAndTheManual() {
    assertThat(home.resolve("bin/mislab.cmd")).content().contains("lib\\mislab.jar\" %*\r\n");
    assertThat(
            List.of(
                "docs/install.md",
                "firmware-protocol/bridge/my_board.py",
                "firmware-protocol/esp32/sdkconfig.defaults",
                "firmware-protocol/gnuradio/mislab_uhd.py",
                "firmware-protocol/surface.md",
                "calibration",
                "python/mislab/bench.py",
                "matlab/mislab.m"))
        .allSatisfy(name -> assertThat(home.resolve(name)).exists());
  }

  @Test
  void carriesTheLicenceOfEveryLibrary() throws IOException {
    Path licences = home.resolve("licenses");
    List<String> rows = Files.readAllLines(licences.resolve("README.md"));
    List<String> artifacts =
        found(
            "(?m)^\\s+[\\w.-]+:([\\w.-]+):jar:",
            Files.readString(licences.resolve("versions.txt")));

    assertThat(artifacts).contains("logback-core", "echarts", "jSerialComm");
    for (String artifact : Stream.concat(artifacts.stream(), Stream.of("zrender")).toList()) {
      String row = rows.stream().filter(r -> r.contains("`" + artifact + "`")).findAny().orElse("");
      assertThat(row)
          .as("the row of %s in licenses/README.md", artifact)
          .containsAnyOf("from-jars", "texts/");
      if (row.contains("from-jars")) {
        assertThat(licences.resolve("from-jars/" + artifact + "-jar"))
            .isDirectoryRecursivelyContaining(Files::isRegularFile);
      }
    }
    assertThat(found("(texts/[\\w.-]+)", String.join("\n", rows)))
        .allSatisfy(text -> assertThat(licences.resolve(text)).isNotEmptyFile());
  }

  @Test
  void theJarsHoldOnlyWhatTheyNeed() throws IOException {
    assertThat(entries(home.resolve("lib/mislab.jar")))
        .filteredOn(name -> name.contains("webjars"))
        .singleElement()
        .asString()
        .endsWith("echarts.min.js");
    assertThat(entries(Path.of("target", NAME + ".jar")))
        .allMatch(name -> name.startsWith("dev/mislab/") || name.startsWith("META-INF/"));
  }

  private static String launcher() {
    return home.resolve("bin/mislab").toString();
  }

  private static Programs.Result succeed(String... command) {
    ProcessBuilder builder = new ProcessBuilder(command).directory(work.toFile());
    builder.environment().put("JAVA_HOME", System.getProperty("java.home"));
    builder.environment().keySet().removeAll(List.of("JAVA_TOOL_OPTIONS", "MISLAB_JAR"));
    Programs.Result result = Programs.run(PATIENCE, builder);
    assertThat(result.exitCode()).as(result.err()).isZero();
    return result;
  }

  private static List<String> found(String pattern, String text) {
    return Pattern.compile(pattern).matcher(text).results().map(match -> match.group(1)).toList();
  }

  private static List<String> entries(Path jar) throws IOException {
    try (ZipFile zip = new ZipFile(jar.toFile())) {
      return zip.stream().filter(entry -> !entry.isDirectory()).map(ZipEntry::getName).toList();
    }
  }
}
