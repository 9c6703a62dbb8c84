package dev.mislab.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.testing.CampaignText;
import dev.mislab.testing.Programs;
import java.io.File;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.stream.Stream;
import javax.xml.parsers.DocumentBuilderFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.w3c.dom.Element;

class CampaignCommandsTest {
  @TempDir Path temp;

  private Path file(String... lines) throws IOException {
    return CampaignText.small().with(lines).writeTo(temp.resolve("campaign.toml"));
  }

  private Cli run(String... lines) throws IOException {
    return Cli.run("run", file(lines), "--out", temp.resolve("run"), "--json");
  }

  @Test
  void initWritesThePapersCampaignAndOverwritesNothing() {
    Cli.json("init", temp);
    JsonNode plan = Cli.json("plan", temp.resolve("campaign.toml"));

    assertThat(plan.get("snapshots").asInt()).isEqualTo(3136);
    assertThat(plan.get("path_mm").asDouble()).isEqualTo(48 * 25);
    assertThat(plan.get("x_mm").toString()).isEqualTo("[-160.0,-10.0]");
    assertThat(plan.get("expected_nmse_db").asDouble()).isBetween(-32.0, -31.0);
    assertThat(Cli.run("init", temp).err()).contains("--force");
  }

  @Test
  void aCampaignFileOfVersion1StillMeansTheSame() {
    JsonNode plan = Cli.json("plan", "src/test/resources/campaign-v1.toml");

    assertThat(plan.get("route").toString()).isEqualTo("[1,9,12,4]");
    assertThat(plan.get("x_mm").toString()).isEqualTo("[-60.5,-20.0]");
    assertThat(plan.get("y_mm").toString()).isEqualTo("[-100.5,-40.0]");
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-16", "UTF-16LE", "windows-1252"})
  void otherEncodingsGiveTheSamePlan(String encoding) throws IOException {
    Path file = file("name = 'Prüfstand'");
    JsonNode plain = Cli.json("plan", file);
    Files.write(file, Files.readString(file).replace("\n", "\r\n").getBytes(encoding));

    Cli saved = Cli.run("plan", file, "--json");

    assertThat(saved.parsed()).isEqualTo(plain);
    assertThat(saved.err().contains("read as Windows-1252")).isEqualTo(encoding.startsWith("win"));
  }

  @Test
  void anEmptyFileIsNotTakenForTheDefaults() throws IOException {
    assertThat(Cli.run("plan", Files.createFile(temp.resolve("c.toml"))).err())
        .contains("is empty");
  }

  @ParameterizedTest
  @ValueSource(strings = {"de-DE", "sv-SE", "tr-TR"})
  void outputIsTheSameInEveryLocale(String tag) throws IOException {
    Path file = file("stage.DRIVER = 'GRBL'", "surface.pitch_mm = 12.5");
    Object[] command = {"run", file, "--out", temp.resolve("run"), "--force"};
    String plain = Cli.run("plan", file).out() + Cli.run(command).out();
    Locale usual = Locale.getDefault();
    Locale.setDefault(Locale.forLanguageTag(tag));
    try {
      assertThat(Cli.run("plan", file).out() + Cli.run(command).out())
          .isEqualTo(plain)
          .contains("sound");
    } finally {
      Locale.setDefault(usual);
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "training.slot = 8|did you mean slots?",
        "radio.rx = 'eight'|must be a whole number",
        "surface.ms2 = '4x4'|must be smaller than MS1",
        "surface.ms1 = '100x100'|from 1 to 4096 elements",
        "stage.origin_mm = [-20, -20]|outside the simulated stage's travel",
        "stage.port = '/dev/ttyUSB9'|origin_mm: is missing",
        "training.positions = [1, 10]|from 1 to 9",
        "training.positions = [2, 2]|each only once",
        "training.patterns = 'hadamart'|did you mean \"hadamard\"?",
        "training.patterns = 'absent.csv'|absent.csv",
        "sim.faults = [{kind = 'stage_rebot'}]|did you mean \"stage_reboot\"?",
        "format_version = 2|later release"
      })
  void aBadSettingGetsOneMessageAndLeavesNothing(String line, String message) throws IOException {
    Cli cli = run(line);

    assertThat(cli.exitCode()).isEqualTo(2);
    assertThat(cli.err()).contains(message).hasLineCount(1);
    assertThat(cli.parsed().get("error").asText()).contains(message);
    assertThat(temp.resolve("run")).doesNotExist();
  }

  @Test
  void tooLittleTrainingIsRefusedBeforeAnythingStarts() throws IOException {
    Cli cli = run("radio.rx = 1", "radio.tx = 1", "training.slots = 1");

    assertThat(cli.exitCode()).isEqualTo(2);
    assertThat(temp.resolve("run")).doesNotExist();
  }

  @Test
  void anUnhomedRealStageNeedsItsTravelOrAGridThatBeginsAtTheMark() throws IOException {
    String[] unhomed = {
      "stage.home = false", "stage.port = '/dev/ttyUSB9'", "stage.origin_mm = [0, 0]"
    };
    assertThat(Cli.json("plan", file(unhomed)).get("warnings").toString())
        .contains("starting mark");

    unhomed[2] = "stage.origin_mm = [-160, -160]";
    assertThat(Cli.run("plan", file(unhomed)).err()).contains("travel_x_mm");
  }

  @ParameterizedTest
  @ValueSource(strings = {"stage.port = 'tcp", "surface.broker = 'tcp", "radio.service = 'http"})
  void anAbsentDeviceIsAHardwareFaultAndTheFolderStaysUsable(String setting) throws IOException {
    String address = "://127.0.0.1:" + Programs.freePort();
    Cli cli = run(setting + address + "'", "stage.origin_mm = [-60, -60]");
    Cli check = Cli.run("check", temp.resolve("campaign.toml"), "--json");

    assertThat(cli.exitCode()).isEqualTo(3);
    assertThat(cli.err())
        .startsWith("Measuring: connecting to the devices")
        .contains(address)
        .hasLineCount(2);
    assertThat(check.exitCode()).isEqualTo(3);
    assertThat(check.parsed().get("devices")).hasSize(2);
    assertThat(run().exitCode()).isZero();
  }

  @Test
  void forceReplacesARunAndSparesOtherFiles() throws IOException {
    run();
    Path notes = Files.writeString(temp.resolve("run/notes.txt"), "mine");
    assertThat(run().err()).contains("already holds a run");

    Cli.json("run", file("training.positions = 3"), "--out", temp.resolve("run"), "--force");
    assertThat(notes).hasContent("mine");
    assertThat(temp.resolve("run/raw").toFile().list()).hasSize(6);
    assertThat(Cli.json("verify", temp.resolve("run")).get("snapshots").asInt()).isEqualTo(51);
  }

  @Test
  void aFailedRunPrintsTheCommandThatFinishesIt() throws IOException {
    Path folder = temp.resolve("it's a run");
    Cli cli =
        Cli.run("run", file("sim.faults = [{kind = 'stage_stall', at = 2}]"), "--out", folder);

    assertThat(cli.exitCode()).isEqualTo(3);
    assertThat(cli.err()).contains("mislab resume '" + temp + "/it'\\''s a run'");
    assertThat(Cli.json("resume", folder).get("snapshots").asInt()).isEqualTo(153);
    Files.writeString(folder.resolve("result.npz"), "spoiled");
    Cli verify = Cli.run("verify", folder);
    assertThat(verify.exitCode()).isEqualTo(1);
    assertThat(verify.out()).contains("Damaged: result.npz");
  }

  @Test
  void theTemplatesOriginAlsoSuitsASimulatedZaberStage() throws IOException {
    Cli cli = run("stage.driver = 'zaber'", "stage.origin_mm = [-160, -160]");

    assertThat(cli.exitCode()).as(cli.err()).isZero();
    assertThat(cli.parsed().get("cascade_nmse_db").asDouble()).isLessThan(-23);
  }

  @Test
  void withNoArgumentsItListsTheCommands() {
    assertThat(Cli.run().err()).contains("demo", "resume", "Example:");
  }

  @Test
  void rehomingRevealsLostSteps() throws IOException {
    String[] zaber = {"stage.driver = 'zaber'", "stage.rehome_at_end = true", "sim.faults = []"};
    assertThat(run(zaber).parsed().get("warnings")).isEmpty();

    zaber[2] = "sim.faults = [{kind = 'stage_lost_steps', at = 5}]";
    JsonNode result = Cli.json("run", file(zaber), "--out", temp.resolve("slipping"));
    assertThat(result.findValuesAsText("code")).contains("lost_steps");
    assertThat(result.get("trustworthy").asBoolean()).isFalse();
  }

  @Test
  void aRandomPhaseIsTheFirstThingThatTheResultSays() throws IOException {
    JsonNode result = run("sim.radio_random_phase = true").parsed();

    assertThat(result.findValuesAsText("code")).startsWith("random_phase");
    assertThat(result.get("trustworthy").asBoolean()).isFalse();
  }

  @Test
  void checkMeasuresThePatternDelayAndNamesTheSetting() throws IOException {
    assertThat(Cli.json("check", file()).get("pattern_delay_ms").asDouble()).isZero();

    Cli slow = Cli.run("check", file("sim.time_scale = 1", "sim.radio_delay_ms = 150"), "--json");
    assertThat(slow.exitCode()).isEqualTo(2);
    assertThat(slow.parsed().get("problems").toString())
        .contains("settling is too short", "settle_ms");
    assertThat(slow.parsed().get("pattern_delay_ms").asDouble()).isGreaterThan(2);
  }

  @Test
  void anUnmetExpectationFailsTheRunAndShowsInJunitXml() throws Exception {
    Path file =
        file(
            "name = '<script>&'",
            "sim.ms2_phase_deg = [10, 20, 30, 179.9]",
            "expect.theta_phase_deg = [10, 20, 30, -179.9]",
            "expect.theta_tolerance_deg = 5",
            "expect.cascade_nmse_db = -60");
    Path xml = temp.resolve("junit.xml");
    Cli cli = Cli.run("run", file, "--out", temp.resolve("run"), "--junit", xml);

    assertThat(cli.exitCode()).isEqualTo(1);
    assertThat(cli.out()).contains("NOT MET: cascade_nmse_db", "Met: theta_phase_deg");
    Element suite =
        DocumentBuilderFactory.newDefaultInstance()
            .newDocumentBuilder()
            .parse(xml.toFile())
            .getDocumentElement();
    assertThat(suite.getAttribute("name")).isEqualTo("<script>& (simulated)");
    assertThat(suite.getElementsByTagName("testcase").getLength()).isEqualTo(4);
    assertThat(suite.getElementsByTagName("failure").getLength()).isEqualTo(1);
  }

  static Stream<Path> scenarios() {
    return Stream.of(Path.of("scenarios").toFile().listFiles((in, name) -> name.endsWith(".toml")))
        .map(File::toPath)
        .sorted();
  }

  @ParameterizedTest
  @MethodSource("scenarios")
  void everyScenarioMeetsItsExpectations(Path scenario) {
    JsonNode result = Cli.json("run", scenario, "--out", temp);

    assertThat(result.get("expectations"))
        .hasSizeGreaterThan(1)
        .allMatch(e -> e.get("met").asBoolean());
  }

  @Test
  void aRunFolderOfVersion1OpensWhole() {
    Path sample = Path.of("src/test/resources/run-v1");
    JsonNode verified = Cli.json("verify", sample);

    assertThat(verified.get("snapshots").asInt()).isEqualTo(6);
    assertThat(verified.get("complete").asBoolean()).isTrue();
    assertThat(Cli.json("estimate", sample).get("cascade_nmse_db").asDouble()).isLessThan(-30);
    assertThat(Cli.json("estimate", sample, "--from-raw").get("cascade_nmse_db").asDouble())
        .isLessThan(-30);
  }

  @Test
  void textFromAFileCannotDriveTheTerminal() throws IOException {
    Path file =
        Files.writeString(temp.resolve("c.toml"), "\"a\\u001b[2J\" = 1", StandardCharsets.UTF_8);

    assertThat(Cli.run("plan", file).err()).contains("unknown key").doesNotContain("\u001b");
  }
}
