package dev.mislab.cli.measuring;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.api.bench.Bench;
import dev.mislab.api.bench.Setup;
import dev.mislab.base.Finding;
import dev.mislab.base.Json;
import dev.mislab.base.Text;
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
import java.util.Optional;
import java.util.stream.Collectors;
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
        text(check, plan, findings),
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
    ArrayNode snr = json.putArray("antenna_snr_db");
    Arrays.stream(check.antennaSnrDb()).forEach(db -> snr.add(Json.number(db)));
    ArrayNode surfaceSnr = json.putArray("surface_snr_db");
    Arrays.stream(check.surfaceSnrDb()).forEach(db -> surfaceSnr.add(Json.number(db)));
    BandError.writeTo(json, check.flatness());
    PhaseReport.writeTo(json, check.phase());
    ArrayNode delays = json.putArray("channel_delay_ns");
    Arrays.stream(check.channelDelaysNs()).forEach(ns -> delays.add(Json.number(ns)));
    ArrayNode problems = json.putArray("problems");
    ArrayNode warnings = json.putArray("warnings");
    for (Finding finding : check.findings()) {
      if (finding.severity() != Finding.Severity.NOTE) {
        (finding.isError() ? problems : warnings).add(finding.message());
      }
    }
    return json;
  }

  private static String text(Checked check, Plan plan, List<Finding> findings) {
    Optional<RoundTrip> roundTrip = check.roundTrip();
    Table table = new Table();
    table.line(
        (exitCode(check) == 0 ? "Ready to run" : "NOT ready to run")
            + (simulated(check) ? " (with SIMULATED devices)" : ""));
    check
        .devices()
        .forEach(
            (role, device) ->
                table.row(role.noun(check.plan().settings().usesPilots()), "%s", device.summary()));
    roundTrip.ifPresent(
        trip ->
            table.row(
                "MQTT round trip",
                "%.1f ms, 9 in 10 within %.1f ms",
                ms(trip.median()),
                ms(trip.tail())));
    check.patternDelay().ifPresent(time -> table.row("pattern delay", "%.1f ms", ms(time)));
    addSnr(table, "SNR by antenna", check.antennaSnrDb());
    addSnr(table, "through the surface", check.surfaceSnrDb());
    check.flatness().ifPresent(found -> table.row("flatness", "%s", BandError.describe(found)));
    if (Arrays.stream(check.channelDelaysNs()).anyMatch(ns -> ns != 0)) {
      table.row(
          "delay by channel",
          "%s ns, allowed for",
          Arrays.stream(check.channelDelaysNs())
              .mapToObj(ns -> Long.toString(Math.round(ns)))
              .collect(Collectors.joining(" ")));
    }
    check
        .phase()
        .ifPresent(
            phase ->
                phase
                    .describe(plan.settings().training().vary())
                    .forEach((way, usable) -> table.row(way, "%s", usable)));
    for (Finding finding : check.findings()) {
      if (finding.severity() != Finding.Severity.NOTE) {
        table.line((finding.isError() ? "Fix: " : "Warning: ") + finding.message());
      }
    }
    table.notes(findings);
    return table.toString();
  }

  private static void addSnr(Table table, String label, double[] snrDb) {
    if (snrDb.length > 0 && !Double.isNaN(snrDb[0])) {
      table.row(
          label,
          "%s dB",
          Arrays.stream(snrDb)
              .mapToObj(db -> Text.format("%.0f", db))
              .collect(Collectors.joining(" ")));
    }
  }

  private static boolean simulated(Checked check) {
    return check.devices().values().stream().anyMatch(DeviceDescription::simulated);
  }

  private static double ms(Duration time) {
    return time.toNanos() / 1e6;
  }
}
