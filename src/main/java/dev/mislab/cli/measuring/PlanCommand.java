package dev.mislab.cli.measuring;

import dev.mislab.api.bench.Setup;
import dev.mislab.base.Finding;
import dev.mislab.base.Json;
import dev.mislab.base.Text;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.plan.Settings;
import dev.mislab.campaign.plan.VaryAdvice;
import dev.mislab.cli.console.CampaignCommand;
import dev.mislab.cli.console.ProgressDisplay;
import dev.mislab.cli.console.Table;
import dev.mislab.cli.options.MethodOption;
import dev.mislab.device.Travel;
import dev.mislab.device.scpi.AnalyserSettings.Setting;
import dev.mislab.estimate.uncertainty.CramerRaoBound;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "plan",
    description = "Show a campaign's route, time, disk, memory and accuracy, with no hardware.",
    footer = {"", "Example:", "  mislab plan lab/campaign.toml --snr 15"})
public final class PlanCommand extends CampaignCommand {
  private static final int ROUTE_SHOWN = 20;

  @Parameters(paramLabel = "FILE", description = "The campaign file.")
  private Path file;

  @Option(
      names = "--snr",
      paramLabel = "DB",
      description = "The SNR to assume; by default snr_db under [sim].")
  private @Nullable Double snr;

  @Option(
      names = "--guard-ms",
      paramLabel = "MS",
      description = "The capture service's wait before each snapshot. Default: ${DEFAULT-VALUE}.")
  private double guardMs = 50;

  @Mixin private MethodOption method;

  @Override
  protected void execute() {
    Setup setup = readCampaign(file);
    double snrDb = snr == null ? setup.sim().scene().snrDb() : snr;
    requireWithin("--snr", snrDb, -300, 300);
    requireWithin("--guard-ms", guardMs, 0, 60_000);
    Plan plan = Plan.of(setup.settings());
    guardMs = setup.settings().usesPilots() ? guardMs : 0;
    List<Finding> findings = new ArrayList<>(plan.requireIdentifiable(method.method()));
    findings.addAll(plan.fileWarnings());
    plan.cautions().forEach(caution -> findings.add(Finding.warning("unhomed_start", caution)));
    VaryAdvice.of(plan).ifPresent(findings::add);
    plan.fitMemory().shortage(Runtime.getRuntime().maxMemory()).ifPresent(findings::add);
    double boundDb = boundDb(plan, snrDb);
    writeFigures(plan, snrDb, boundDb);
    describe(plan, snrDb, boundDb);
    Finding.writeTo(json, findings);
    table.findings(findings);
  }

  private double boundDb(Plan plan, double snrDb) {
    Settings settings = plan.settings();
    try (ProgressDisplay display = progress("Working out the accuracy")) {
      return CramerRaoBound.expectedNmseDb(
          plan.geometry(),
          settings.rx(),
          settings.tx(),
          plan.schedule().matricesOnDemand(plan.route()),
          plan.route(),
          snrDb,
          CramerRaoBound.Room.STILL,
          display);
    }
  }

  /** Each position has one more capture than it stores. */
  private Duration guards(Plan plan) {
    return Duration.ofMillis(Math.round(guardMs * (plan.allSnapshots() + plan.route().length)));
  }

  private void writeFigures(Plan plan, double snrDb, double boundDb) {
    Travel extent = plan.extent();
    json.put("name", plan.settings().name())
        .put("simulated", plan.settings().usesSimulator())
        .put("slots", plan.patterns().slots())
        .put("positions", plan.route().length)
        .put("snapshots", plan.snapshots())
        .put("points", plan.settings().points())
        .put("check_slots", plan.schedule().checkSlots())
        .put("check_snapshots", plan.checkSnapshots())
        .put("vary", plan.schedule().varies())
        .put("path_mm", plan.pathMm())
        .put("duration_s", plan.duration().plus(guards(plan)).toMillis() / 1000.0)
        .put("guard_ms", guardMs)
        .put("disk_bytes", plan.diskBytes(plan.allSnapshots()))
        .put("fit_memory_bytes", plan.fitMemory().bytes())
        .put("snr_db", snrDb);
    json.set("expected_nmse_db", Json.number(boundDb));
    if (plan.geometry().hasMs2()) {
      json.putArray("x_mm").add(extent.min().xMm()).add(extent.max().xMm());
      json.putArray("y_mm").add(extent.min().yMm()).add(extent.max().yMm());
    }
    json.set("route", Json.tree(Arrays.stream(plan.route()).map(u -> u + 1).toArray()));
  }

  private void describe(Plan plan, double snrDb, double boundDb) {
    Settings settings = plan.settings();
    table.line(settings.name() + (settings.usesSimulator() ? " (with SIMULATED devices)" : ""));
    table.row(
        "Bench",
        "%d rx, %d tx, MS1 %s with %d-bit states, MS2 %s",
        settings.rx(),
        settings.tx(),
        plan.geometry().ms1(),
        settings.phaseBits(),
        plan.geometry().ms2());
    table.row(
        "Snapshots",
        "%d: %s (%s) at %d of %s",
        plan.snapshots(),
        Text.count(plan.patterns().slots(), "slot"),
        settings.training().patterns() + (plan.schedule().varies() ? ", varied" : ""),
        plan.route().length,
        Text.count(plan.geometry().positions().count(), "position"));
    if (plan.checkSnapshots() > 0) {
      table.row(
          "Checks",
          "%d more: %s at each position, kept out of the fit",
          plan.checkSnapshots(),
          Text.count(plan.schedule().checkSlots(), "random pattern"));
    }
    if (plan.geometry().hasMs2()) {
      table.row(
          "Route",
          "%s%s",
          Arrays.stream(plan.route())
              .limit(ROUTE_SHOWN)
              .mapToObj(u -> String.valueOf(u + 1))
              .collect(Collectors.joining(" ")),
          plan.route().length > ROUTE_SHOWN ? " ..." : "");
      table.row("Travel", "%.0f mm, within %s", plan.pathMm(), plan.extent());
    }
    table.row(
        "Time",
        "about %s on real devices%s, %s",
        Table.duration(plan.duration().plus(guards(plan))),
        plan.geometry().hasMs2() ? " after homing" : "",
        settings.usesPilots()
            ? Text.format(
                "of which %s is a guard of %s ms for each snapshot",
                Table.duration(guards(plan)), Text.plain(guardMs))
            : "plus the links' delays and the analyser's own between sweeps");
    if (!settings.usesPilots()) {
      boolean stated =
          settings.stated(Setting.POINTS).isPresent()
              && settings.stated(Setting.IF_BANDWIDTH_HZ).isPresent();
      table.row(
          "Sweep",
          stated
              ? Text.count(settings.points(), "point")
              : "not counted in time and disk; give points and if_bandwidth_hz under [analyser]");
    }
    table.row("Disk", "%.0f MB", plan.diskBytes(plan.allSnapshots()) / 1e6);
    table.row("Memory", "about %.0f MB for the fit", plan.fitMemory().bytes() / 1e6);
    table.row(
        "Accuracy",
        Double.isFinite(boundDb)
            ? "cascade NMSE %s at best (Cramér-Rao bound, %.1f dB SNR, rich scattering)"
            : "cannot be predicted, because these patterns and positions do not tell all elements apart",
        Table.decibels(boundDb),
        snrDb);
  }
}
