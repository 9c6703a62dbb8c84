package dev.mislab.cli.devices;

import dev.mislab.api.bench.Setup;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.plan.Settings;
import dev.mislab.campaign.progress.Role;
import dev.mislab.campaign.sim.RigObserver;
import dev.mislab.campaign.sim.RigOptions;
import dev.mislab.campaign.sim.SimRig;
import dev.mislab.cli.console.CampaignCommand;
import dev.mislab.cli.options.OutputFiles;
import dev.mislab.device.capture.RadioSettings;
import dev.mislab.model.arrays.ArrayFile;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Path;
import java.util.EnumSet;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "sim",
    description = "Serve a campaign's simulated rig until stopped, and print its addresses.",
    footer = {"", "Example:", "  mislab sim lab/campaign.toml --truth truth.npz"})
public final class SimCommand extends CampaignCommand {

  @Parameters(paramLabel = "FILE", description = "The campaign file.")
  private Path file;

  @Option(names = "--bind", paramLabel = "HOST", description = "Listen here instead of loopback.")
  private InetAddress host = InetAddress.getLoopbackAddress();

  @Option(names = "--stage-port", paramLabel = "N", description = "By default any free port.")
  private int stagePort;

  @Option(
      names = {"--broker-port", "--surface-port"},
      paramLabel = "N",
      description = "By default any free port.")
  private int brokerPort;

  @Option(
      names = {"--radio-port", "--analyser-port"},
      paramLabel = "N",
      description = "By default any free port.")
  private int radioPort;

  @Option(
      names = "--broker",
      paramLabel = "URL",
      description = "Put the surface on this broker instead of an embedded one.")
  private @Nullable String broker;

  @Option(
      names = "--truth",
      paramLabel = "FILE",
      description = "Write the truth here. As truth.npz in a run folder, it scores the estimate.")
  private @Nullable Path truth;

  @Mixin private OutputFiles output;

  @Override
  protected void execute() throws IOException {
    Map<Role, Integer> ports =
        Map.of(Role.STAGE, stagePort, Role.SURFACE, brokerPort, Role.RADIO, radioPort);
    ports.values().forEach(port -> checkedPort("a port", port));
    Setup read = readCampaign(file);
    // The controller reaches this rig by an address, and snr_db must hold for the Y that it makes.
    Setup setup =
        read.settings().analyser().isPresent()
            ? read
            : read.with(
                "radio", RadioSettings.AVERAGING_KEY, read.settings().radio().averagesWhenRemote());
    Plan plan = Plan.of(setup.settings());
    if (truth != null) {
      ArrayFile.requireKnownExtension(truth);
      SimRig.writeTruth(plan, setup.sim(), output.claimFile(truth));
    }
    RigOptions options =
        new RigOptions(
            plan.geometry().hasMs2()
                ? EnumSet.allOf(Role.class)
                : EnumSet.of(Role.SURFACE, Role.RADIO),
            host,
            ports,
            Optional.ofNullable(broker),
            1,
            RigObserver.NONE);
    try (SimRig rig = SimRig.start(plan, setup.sim(), options)) {
      nameAddresses(rig, plan.settings());
      serveUntilStopped();
    }
  }

  private void nameAddresses(SimRig rig, Settings settings) {
    String surfaceKey = settings.surface().addressKey();
    boolean analyser = settings.analyser().isPresent();
    Optional<String> port = rig.address(Role.STAGE);
    String surface = rig.address(Role.SURFACE).orElseThrow();
    String service = rig.address(Role.RADIO).orElseThrow();
    json.put("simulated", true);
    json.put("port", port.orElse(null)).put(analyser ? "analyser" : "service", service);
    json.put(surfaceKey.equals("port") ? "surface_port" : surfaceKey, surface);
    table.line("The SIMULATED rig is serving until Ctrl-C. In the campaign file, set:");
    port.ifPresent(address -> table.row("[stage]", "port = \"%s\"", address));
    table.row("[surface]", "%s = \"%s\"", surfaceKey, surface);
    String key = analyser ? "address" : "service";
    table.row(analyser ? "[analyser]" : "[radio]", "%s = \"%s\"", key, service);
  }
}
