package dev.mislab.cli.measuring;

import dev.mislab.api.bench.Setup;
import dev.mislab.api.bench.Wiring;
import dev.mislab.campaign.sim.RigObserver;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.cli.console.CampaignCommand;
import dev.mislab.device.Device;
import dev.mislab.device.script.DevicesProgram;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** A command that drives the bench, and so takes {@code --devices}. */
abstract class BenchCommand extends CampaignCommand {
  @Option(
      names = "--devices",
      paramLabel = "FILE.py",
      description =
          "Let this file's set_pattern, move or read take over those devices. It may also be a command.")
  private @Nullable String devices;

  private @Nullable DevicesProgram program;

  @Override
  protected final Setup readCampaign(Path file) {
    Setup setup = super.readCampaign(file);
    return devices == null ? setup : setup.withScripted(start(devices));
  }

  @Override
  protected final Setup readCampaign(RunFolder run, Optional<Path> file) {
    List<String> scripted = run.settings().scripted();
    if (devices != null) {
      refuseIf(
          scripted.isEmpty(), "this run was measured without a devices file; leave out --devices");
      refuseIf(
          !scripted.equals(start(devices)),
          "the devices file must take over the same devices as when this run began: "
              + String.join(", ", scripted));
    }
    return super.readCampaign(run, file).withScripted(scripted);
  }

  /** The user's own devices, once the campaign has been read. */
  final Wiring wiring(Setup setup) {
    return program == null
        ? Wiring.PLAIN
        : new Wiring(
            program.stage(setup.settings().motion().origin(), setup.settings().stage().home()),
            program.surface(),
            program.reader().map(Device.class::cast),
            RigObserver.NONE);
  }

  /** The words with which another command reaches the same devices. */
  final List<String> devicesOption() {
    return devices == null || (program != null && !program.isChild())
        ? List.of()
        : List.of("--devices", devices);
  }

  @Override
  protected void release() {
    if (program != null) {
      program.close();
    }
  }

  /** Starts the program, and names the devices that it takes over. */
  private List<String> start(String typed) {
    if (program == null) {
      program = new DevicesProgram(typed, err()::println);
    }
    program.start();
    return program.devices();
  }
}
