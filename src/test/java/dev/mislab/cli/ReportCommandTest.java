package dev.mislab.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.api.bench.Session;
import dev.mislab.api.bench.Sessions;
import dev.mislab.api.bench.Setup;
import dev.mislab.api.bench.Wiring;
import dev.mislab.base.Finding;
import dev.mislab.campaign.progress.RunMonitor;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.results.Analysis;
import dev.mislab.testing.CampaignText;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ReportCommandTest {
  @TempDir private Path temp;

  @ParameterizedTest
  @CsvSource({"auto, structured", "structured, structured", "tals, tals"})
  void repeatsTheReportOfTheRunWhateverItsMethod(String asked, String used) throws IOException {
    JsonNode run =
        Cli.json("run", campaign("sim.drift_deg = 4"), "--out", run(), "--method", asked);
    Path again = temp.resolve("new folder/again.html");

    JsonNode result = Cli.json("report", run(), "--out", again);

    assertThat(run.path("report").asText()).isEqualTo(report().toString());
    assertThat(result.path("method").asText()).isEqualTo(used);
    assertThat(Files.mismatch(again, report())).isEqualTo(-1);
  }

  @Test
  void repeatsAFitWithAGivenResponse() throws IOException {
    Setup setup = Setup.parse(CampaignText.small().toString());
    Analysis first =
        Sessions.plain(setup, FitOptions.of(Method.AUTO)).run(temp.resolve("a"), false);
    Sessions.plain(setup, FitOptions.of(Method.BALS).withResponse(first.estimate().d()))
        .run(run(), false);
    Path again = temp.resolve("again.html");

    assertThat(Cli.json("report", run(), "--out", again).path("method").asText()).isEqualTo("bals");
    assertThat(Files.mismatch(again, report())).isEqualTo(-1);
    assertThat(Files.readString(again).contains("\"method\":\"bals\"")).isTrue();
  }

  @Test
  void overwritesOnlyAReportAndOnlyWithForce() throws IOException {
    Cli.json("run", campaign(), "--out", run());
    Files.writeString(report(), "mine");

    Cli refused = Cli.run("report", run());
    assertThat(refused.exitCode()).isEqualTo(2);
    assertThat(refused.err()).contains("--force");
    assertThat(report()).hasContent("mine");

    Cli onData = Cli.run("report", run(), "--force", "--out", run().resolve("journal.jsonl"));
    assertThat(onData.err()).contains("ends in .html");

    assertThat(Cli.run("report", run(), "--force").out()).contains("SIMULATED");
    assertThat(Files.size(report())).isGreaterThan(1000);
    assertThat(Cli.run("verify", run()).exitCode()).isZero();
  }

  @Test
  void refusesAFolderThatHoldsNoRun() {
    assertThat(Cli.run("report", temp).exitCode()).isEqualTo(2);
    assertThat(temp).isEmptyDirectory();
  }

  @ParameterizedTest
  @CsvSource({"5, There is no estimate yet", "80, but read the warnings"})
  void reportsAnUnfinishedRunUntilResumeReplacesTheReport(int failingCapture, String verdict)
      throws IOException {
    String fault = "sim.faults = [{kind = 'radio_nan', at = " + failingCapture + ", count = 99}]";
    assertThat(Cli.run("run", campaign(fault), "--out", run()).exitCode()).isEqualTo(3);

    assertThat(Cli.json("report", run()).path("complete").asBoolean(true)).isFalse();
    assertThat(prose()).contains(verdict, "the run is unfinished", "<td>failed</td>");

    Cli.json("resume", run());
    assertThat(prose()).contains("9 of 9 positions").doesNotContain("the run is unfinished");
  }

  @Test
  void aReportThatCannotBeWrittenCostsOnlyAWarning() throws IOException {
    Session session =
        new Session(
            Setup.parse(CampaignText.small().toString()),
            FitOptions.of(Method.AUTO),
            Wiring.PLAIN,
            RunMonitor.unwatched(),
            begun -> assertThat(report().resolve("in the way").toFile().mkdirs()).isTrue());

    List<Finding> findings = session.run(run(), false).estimate().findings();

    assertThat(findings).extracting(Finding::code).contains("report_not_written");
    assertThat(run().resolve("result.npz")).isRegularFile();
    assertThat(Cli.run("verify", run()).exitCode()).isZero();
  }

  private Path campaign(String... lines) throws IOException {
    return CampaignText.small().with(lines).writeTo(temp.resolve("campaign.toml"));
  }

  private Path run() {
    return temp.resolve("run");
  }

  private Path report() {
    return run().resolve("report.html");
  }

  private String prose() throws IOException {
    String page = Files.readString(report());
    return page.substring(page.indexOf("<body"), page.indexOf("<script"));
  }
}
