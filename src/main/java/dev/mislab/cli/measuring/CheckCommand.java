package dev.mislab.cli.measuring;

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
import dev.mislab.campaign.plan.Settings;
import dev.mislab.campaign.plan.VaryAdvice;
import dev.mislab.campaign.progress.Role;
import dev.mislab.campaign.progress.RunMonitor;
import dev.mislab.cli.console.Failures;
import dev.mislab.cli.options.MethodOption;
import dev.mislab.device.DeviceDescription;
import dev.mislab.model.signal.PhaseStability;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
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
  protected void execute() throws IOException {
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
    if (check.foundFault()) {
      exitCode = Failures.HARDWARE;
    } else if (!Finding.trustworthy(check.findings())) {
      exitCode = Failures.BAD_INPUT;
    }
    describe(check);
    ArrayNode problems = json.putArray("problems");
    ArrayNode warnings = json.putArray("warnings");
    for (Finding finding : check.findings()) {
      if (finding.severity() != Finding.Severity.NOTE) {
        (finding.isError() ? problems : warnings).add(finding.message());
        table.line((finding.isError() ? "Fix: " : "Warning: ") + finding.message());
      }
    }
    json.set("findings", Finding.toJson(findings));
    table.notes(findings);
  }

  private void describe(Checked check) {
    Settings settings = check.plan().settings();
    boolean simulated = check.devices().values().stream().anyMatch(DeviceDescription::simulated);
    json.put("ok", exitCode == 0).put("simulated", simulated);
    table.line(
        (exitCode == 0 ? "Ready to run" : "NOT ready to run")
            + (simulated ? " (with SIMULATED devices)" : ""));
    ObjectNode devices = json.putObject("devices");
    for (Map.Entry<Role, DeviceDescription> device : check.devices().entrySet()) {
      devices.put(device.getKey().key(), device.getValue().summary());
      table.row(device.getKey().noun(settings.usesPilots()), device.getValue().summary());
    }
    Double medianMs = check.roundTrip().map(trip -> ms(trip.median())).orElse(null);
    Double tailMs = check.roundTrip().map(trip -> ms(trip.tail())).orElse(null);
    json.put("mqtt_round_trip_ms", medianMs).put("mqtt_round_trip_p90_ms", tailMs);
    if (medianMs != null && tailMs != null) {
      table.row("MQTT round trip", "%.1f ms, 9 in 10 within %.1f ms", medianMs, tailMs);
    }
    json.put("pattern_delay_ms", check.patternDelay().map(CheckCommand::ms).orElse(null));
    check.patternDelay().ifPresent(time -> table.row("pattern delay", "%.1f ms", ms(time)));
    json.set("antenna_snr_db", Json.numbers(check.antennaSnrDb()));
    addRow("SNR by antenna", check.antennaSnrDb(), "dB");
    json.set("surface_snr_db", Json.numbers(check.surfaceSnrDb()));
    addRow("through the surface", check.surfaceSnrDb(), "dB");
    BandError.writeTo(json, check.flatness());
    check.flatness().ifPresent(found -> table.row("flatness", BandError.describe(found)));
    json.set("channel_delay_ns", Json.numbers(check.channelDelaysNs()));
    if (Arrays.stream(check.channelDelaysNs()).anyMatch(ns -> ns != 0)) {
      addRow("delay by channel", check.channelDelaysNs(), "ns, allowed for");
    }
    PhaseReport.writeTo(json, check.phase());
    check
        .phase()
        .ifPresent(phase -> phase.describe(settings.training().vary()).forEach(table::row));
  }

  private void addRow(String label, double[] values, String unit) {
    if (values.length > 0 && !Double.isNaN(values[0])) {
      Stream<String> rounded = Arrays.stream(values).mapToObj(v -> Long.toString(Math.round(v)));
      table.row(label, "%s %s", rounded.collect(Collectors.joining(" ")), unit);
    }
  }

  private static double ms(Duration time) {
    return time.toNanos() / 1e6;
  }
}
