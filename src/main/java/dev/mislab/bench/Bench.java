package dev.mislab.bench;

import dev.mislab.base.ShutdownGuard;
import dev.mislab.base.TimeScale;
import dev.mislab.campaign.instrument.Devices;
import dev.mislab.campaign.instrument.Instruments;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.plan.Settings;
import dev.mislab.campaign.progress.Role;
import dev.mislab.campaign.progress.RunMonitor;
import dev.mislab.device.Stage;
import dev.mislab.device.capture.CaptureClient;
import dev.mislab.device.grbl.GrblStage;
import dev.mislab.device.link.StageSettings;
import dev.mislab.device.mqtt.MqttSurface;
import dev.mislab.device.mqtt.RoundTrip;
import dev.mislab.device.zaber.ZaberStage;
import dev.mislab.sim.RigOptions;
import dev.mislab.sim.SimRig;
import dev.mislab.sim.SimSettings;
import java.util.EnumSet;
import java.util.Set;

/** The drivers for a campaign, with an emulator behind each whose address is "sim". */
public final class Bench implements AutoCloseable {
  private final SimRig rig;
  private final MqttSurface surface;
  private final Instruments instruments;
  private final ShutdownGuard guard;

  private Bench(
      SimRig rig, Plan plan, SimSettings sim, Wiring wiring, RunMonitor monitor, int session) {
    this.rig = rig;
    Settings settings = plan.settings();
    surface =
        new MqttSurface(
            rig.address(Role.SURFACE)
                .map(settings.surface()::withBroker)
                .orElse(settings.surface()),
            settings.geometry().ms1(),
            settings.phaseBits());
    StageSettings stage =
        rig.address(Role.STAGE).map(settings.stage()::withPort).orElse(settings.stage());
    var radio = rig.address(Role.RADIO).map(settings.radio()::withService).orElse(settings.radio());
    Devices devices =
        new Devices(
            new FollowedStage(wiring.stage().orElseGet(() -> driver(stage)), rig::followStage),
            new FollowedSurface(surface, rig::followSurface),
            wiring.receiver().orElseGet(() -> new CaptureClient(radio)),
            rig.address(Role.STAGE).isPresent() ? sim.timeScale() : TimeScale.REAL,
            rig.address(Role.SURFACE).isPresent() ? sim.timeScale() : TimeScale.REAL);
    instruments = new Instruments(settings, devices, monitor, session);
    guard = ShutdownGuard.open();
  }

  /**
   * Starts the emulators. Nothing is connected yet. Until the bench is closed, a shutdown of the
   * JVM interrupts the calling thread and waits for it to stop the stage.
   */
  public static Bench open(
      Plan plan, SimSettings sim, Wiring wiring, RunMonitor monitor, int session) {
    Set<Role> emulated = emulated(plan.settings(), wiring);
    SimRig rig = SimRig.start(plan, sim, RigOptions.local(emulated, session, wiring.observer()));
    try {
      return new Bench(rig, plan, sim, wiring, monitor, session);
    } catch (RuntimeException e) {
      rig.close();
      throw e;
    }
  }

  public Instruments instruments() {
    return instruments;
  }

  /** The time from a command to the connected surface until its answer. */
  public RoundTrip surfaceRoundTrip() {
    return surface.measureRoundTrip();
  }

  @Override
  public void close() {
    try (guard;
        rig) {
      instruments.close();
    }
  }

  static Set<Role> emulated(Settings settings, Wiring wiring) {
    Set<Role> roles = EnumSet.noneOf(Role.class);
    if (settings.stage().isSimulated() && wiring.stage().isEmpty()) {
      roles.add(Role.STAGE);
    }
    if (settings.surface().isSimulated()) {
      roles.add(Role.SURFACE);
    }
    if (settings.radio().isSimulated() && wiring.receiver().isEmpty()) {
      roles.add(Role.RADIO);
    }
    return roles;
  }

  private static Stage driver(StageSettings stage) {
    return switch (stage.driver()) {
      case GRBL -> new GrblStage(stage);
      case ZABER -> new ZaberStage(stage);
    };
  }
}
