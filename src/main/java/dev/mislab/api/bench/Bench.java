package dev.mislab.api.bench;

import dev.mislab.base.InputException;
import dev.mislab.base.ShutdownGuard;
import dev.mislab.base.TimeScale;
import dev.mislab.campaign.instrument.Devices;
import dev.mislab.campaign.instrument.Instruments;
import dev.mislab.campaign.instrument.Procedure;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.plan.Settings;
import dev.mislab.campaign.progress.Role;
import dev.mislab.campaign.progress.RunMonitor;
import dev.mislab.campaign.sim.RigOptions;
import dev.mislab.campaign.sim.SimRig;
import dev.mislab.campaign.sim.SimSettings;
import dev.mislab.device.Device;
import dev.mislab.device.DeviceDescription;
import dev.mislab.device.Stage;
import dev.mislab.device.StagePoint;
import dev.mislab.device.Surface;
import dev.mislab.device.Travel;
import dev.mislab.device.capture.CaptureClient;
import dev.mislab.device.link.StageSettings;
import dev.mislab.device.scpi.ScpiAnalyser;
import java.io.IOException;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Runs procedures on the drivers of a campaign file, with an emulator behind each "sim" address.
 */
public final class Bench {
  private Bench() {}

  /**
   * Starts the emulators, connects, performs the procedure, and cleans up however it ends. A
   * shutdown of the JVM interrupts the calling thread and waits for it to stop the stage.
   *
   * @param session numbers the captures and seeds the simulated noise; 1 for a new run
   */
  public static <R> R perform(
      Procedure<R> procedure,
      Plan plan,
      SimSettings sim,
      Wiring wiring,
      RunMonitor monitor,
      int session)
      throws IOException {
    if (!plan.settings().scripted().isEmpty()
        && Stream.of(wiring.surface(), wiring.stage(), wiring.receiver())
            .allMatch(Optional::isEmpty)) {
      throw new InputException(
          "this run was measured with a devices file; name it again, as in --devices bench.py");
    }
    RigOptions options =
        RigOptions.local(emulated(plan.settings(), wiring), session, wiring.observer());
    try (SimRig rig = SimRig.start(plan, sim, options);
        ShutdownGuard guard = ShutdownGuard.open();
        Instruments instruments =
            new Instruments(plan, devices(plan.settings(), sim, wiring, rig), monitor, session)) {
      return instruments.perform(procedure);
    }
  }

  private static Devices devices(Settings settings, SimSettings sim, Wiring wiring, SimRig rig) {
    Surface surface =
        wiring.surface().orElseGet(() -> settings.surface().newDriver(rig.address(Role.SURFACE)));
    StageSettings stage =
        rig.address(Role.STAGE).map(settings.stage()::withPort).orElse(settings.stage());
    return new Devices(
        settings.geometry().hasMs2()
            ? wiring.stage().orElseGet(() -> settings.stageKind().newDriver(stage))
            : new NoStage(settings.motion().origin()),
        surface,
        wiring.receiver().orElseGet(() -> receiver(settings, rig.address(Role.RADIO))),
        rig.address(Role.STAGE).isPresent() ? sim.timeScale() : TimeScale.REAL,
        rig.address(Role.SURFACE).isPresent() ? sim.timeScale() : TimeScale.REAL,
        rig::followStage,
        rig::followSurface);
  }

  private static Device receiver(Settings settings, Optional<String> emulatedAt) {
    return settings
        .analyser()
        .<Device>map(own -> new ScpiAnalyser(emulatedAt.map(own::withAddress).orElse(own)))
        .orElseGet(
            () ->
                new CaptureClient(
                    emulatedAt.map(settings.radio()::withService).orElse(settings.radio())));
  }

  static Set<Role> emulated(Settings settings, Wiring wiring) {
    Set<Role> roles = EnumSet.noneOf(Role.class);
    if (settings.geometry().hasMs2()
        && settings.stage().isSimulated()
        && wiring.stage().isEmpty()) {
      roles.add(Role.STAGE);
    }
    if (settings.surface().isSimulated() && wiring.surface().isEmpty()) {
      roles.add(Role.SURFACE);
    }
    if (settings.meterIsSimulated() && wiring.receiver().isEmpty()) {
      roles.add(Role.RADIO);
    }
    return roles;
  }

  /** Stands where a surface with no MS2 would have a stage. It is always on its only position. */
  private record NoStage(StagePoint only) implements Stage {
    @Override
    public DeviceDescription connect() {
      return new DeviceDescription("none", false, Map.of(), Map.of(), List.of());
    }

    @Override
    public Optional<Travel> travel() {
      return Optional.of(new Travel(only, only));
    }

    @Override
    public StagePoint moveTo(StagePoint target) {
      return only;
    }

    @Override
    public StagePoint position() {
      return only;
    }

    @Override
    public void home() {}

    @Override
    public void stop() {}

    @Override
    public void close() {}
  }
}
