package dev.mislab.campaign.sim.stage;

import dev.mislab.base.TimeScale;
import dev.mislab.campaign.plan.StageKind;
import dev.mislab.campaign.sim.fault.Fault;
import dev.mislab.device.StagePoint;
import dev.mislab.device.Travel;
import dev.mislab.device.link.StageSettings;
import dev.mislab.model.settings.SettingsTable;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** A stage emulator on loopback whose faults a test can set off. */
public final class StageRig implements AutoCloseable {
  public static final Travel TRAVEL = new Travel(new StagePoint(-200, -200), new StagePoint(0, 0));

  /** So that a busy machine is not taken for a silent controller. */
  private static final String PATIENT = "timeout_ms = 10000\n";

  private final Set<Fault> armed = ConcurrentHashMap.newKeySet();
  private final StageSettings settings;
  private final StageEmulator emulator;

  /** The TOML has the keys of both [stage] and [sim]. */
  public StageRig(String toml, Travel travel, double timeScale, StageFault... traits) {
    armed.addAll(List.of(traits));
    SettingsTable table =
        SettingsTable.parse(toml.matches("(?sm).*^timeout_ms.*") ? toml : PATIENT + toml);
    StageKind kind = StageKind.read(table);
    settings = StageSettings.read(table);
    StageSimSettings mechanics = StageSimSettings.read(table);
    table.rejectUnknownKeys();
    emulator =
        new StageEmulator(
            kind,
            settings,
            mechanics,
            travel,
            new TimeScale(timeScale),
            armed::remove,
            new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
  }

  /** Settings that lead a driver to the emulator. */
  public StageSettings settings() {
    return settings.withPort(emulator.address());
  }

  public void strikeNextMove(StageFault fault) {
    armed.add(fault);
  }

  public StagePoint truePosition() {
    return emulator.truePosition();
  }

  @Override
  public void close() {
    emulator.close();
  }
}
