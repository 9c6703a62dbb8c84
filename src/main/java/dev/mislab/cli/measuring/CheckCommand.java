package dev.mislab.cli.measuring;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.api.bench.Bench;
import dev.mislab.api.bench.Setup;
import dev.mislab.base.Finding;
import dev.mislab.base.Json;
import dev.mislab.campaign.instrument.BandError;
import dev.mislab.campaign.instrument.PhaseReport;
import dev.mislab.campaign.instrument.PreflightCheck;
import dev.mislab.campaign.instrument.PreflightCheck.Checked;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.plan.VaryAdvice;
import dev.mislab.campaign.progress.RunMonitor;
import dev.mislab.cli.console.Failures;
import dev.mislab.cli.console.Outcome;
import dev.mislab.cli.console.Table;
import dev.mislab.cli.options.MethodOption;
import dev.mislab.device.DeviceDescription;
import dev.mislab.device.RoundTrip;
import dev.mislab.model.signal.PhaseStability;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
    name = "check",
    description = "Talk to each device without moving anything, and say what to fix.",
    footer = {"", "Example:", "  mislab check lab/campaign.toml"})
public final class CheckCommand extends BenchCommand {
  @Parameters(paramLabel = "FILE", description = "The campaign file.")
  private Path file;

  @Mixin private MethodOption method;

  @Override
  protected Outcome execute() throws IOException {
    Setup setup = readCampaign(file);
    Plan plan = Plan.of(setup.settings());
    plan.requireIdentifiable(method.method());
    Checked check =
        Bench.perform(
            new PreflightCheck(), plan, setup.sim(), wiring(setup), RunMonitor.unwatched(), 1);
    if (!check.plan().settings().usesPilots()) {
      check.plan().requireIdentifiable(method.method());
    }
    boolean randomPhase = PhaseStability.isRandomIn(check.findings());
    List<Finding> findings = new ArrayList<>(check.findings());
    (randomPhase ? VaryAdvice.forRandomPhase(plan) : VaryAdvice.of(plan)).ifPresent(findings::add);
    return new Outcome(
        json(check).set("findings", Finding.toJson(findings)),
        text(check, findings),
        exitCode(check));
  }

  private static int exitCode(Checked check) {
    if (check.foundFault()) {
      return Failures.HARDWARE;
    }
    return Finding.trustworthy(check.findings()) ? 0 : Failures.BAD_INPUT;
  }

  private static ObjectNode json(Checked check) {
    Optional<RoundTrip> roundTrip = check.roundTrip();
    ObjectNode json = Json.object().put("ok", exitCode(check) == 0);
    json.put("simulated", simulated(check));
    ObjectNode devices = json.putObject("devices");
    check.devices().forEach((role, device) -> devices.put(role.key(), device.summary()));
    json.put("mqtt_round_trip_ms", roundTrip.map(trip -> ms(trip.median())).orElse(null));
    json.put("mqtt_round_trip_p90_ms", roundTrip.map(trip -> ms(trip.tail())).orElse(null));
    json.put("pattern_delay_ms", check.patternDelay().map(CheckCommand::ms).orElse(null));
    json.set("antenna_snr_db", numbers(check.antennaSnrDb()));
    json.set("surface_snr_db", numbers(check.surfaceSnrDb()));
    BandError.writeTo(json, check.flatness());
    PhaseReport.writeTo(json, check.phase());
    json.set("channel_delay_ns", numbers(check.channelDelaysNs()));
    ArrayNode problems = json.putArray("problems");
    ArrayNode warnings = json.putArray("warnings");
    for (Finding finding : check.findings()) {
      if (finding.severity() != Finding.Severity.NOTE) {
        (finding.isError() ? problems : warnings).add(finding.message());
      }
    }
    return json;
  }

  private static String text(Checked check, List<Finding> findings) {
    Optional<RoundTrip> roundTrip = check.roundTrip();
    Table table = new Table();
    table.line(
        (exitCode(check) == 0 ? "Ready to run" : "NOT ready to run")
            + (simulated(check) ? " (with SIMULATED devices)" : ""));
    boolean radio = check.plan().settings().usesPilots();
    check.devices().forEach((role, device) -> table.row(role.noun(radio), "%s", device.summary()));
    roundTrip.ifPresent(
        trip ->
            table.row(
                "MQTT round trip",
                "%.1f ms, 9 in 10 within %.1f ms",
                ms(trip.median()),
                ms(trip.tail())));
    check.patternDelay().ifPresent(time -> table.row("pattern delay", "%.1f ms", ms(time)));
    addRow(table, "SNR by antenna", check.antennaSnrDb(), "dB");
    addRow(table, "through the surface", check.surfaceSnrDb(), "dB");
    check.flatness().ifPresent(found -> table.row("flatness", "%s", BandError.describe(found)));
    if (Arrays.stream(check.channelDelaysNs()).anyMatch(ns -> ns != 0)) {
      addRow(table, "delay by channel", check.channelDelaysNs(), "ns, allowed for");
    }
    boolean vary = check.plan().settings().training().vary();
    check
        .phase()
        .map(phase -> phase.describe(vary))
        .orElse(Map.of())
        .forEach((way, usable) -> table.row(way, "%s", usable));
    for (Finding finding : check.findings()) {
      if (finding.severity() != Finding.Severity.NOTE) {
        table.line((finding.isError() ? "Fix: " : "Warning: ") + finding.message());
      }
    }
    table.notes(findings);
    return table.toString();
  }

  private static void addRow(Table table, String label, double[] values, String unit) {
    if (values.length > 0 && !Double.isNaN(values[0])) {
      Stream<String> rounded = Arrays.stream(values).mapToObj(v -> Long.toString(Math.round(v)));
      table.row(label, "%s %s", rounded.collect(Collectors.joining(" ")), unit);
    }
  }

  private static JsonNode numbers(double[] values) {
    return Json.list(Arrays.stream(values).boxed().toList());
  }

  private static boolean simulated(Checked check) {
    return check.devices().values().stream().anyMatch(DeviceDescription::simulated);
  }

  private static double ms(Duration time) {
    return time.toNanos() / 1e6;
  }
}
