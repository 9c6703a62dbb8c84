package dev.mislab.device.mqtt;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.mislab.base.TimeScale;
import dev.mislab.campaign.sim.fault.Fault;
import dev.mislab.campaign.sim.surface.Hardware;
import dev.mislab.campaign.sim.surface.SurfaceEmulator;
import dev.mislab.campaign.sim.surface.SurfaceFault;
import dev.mislab.campaign.sim.surface.SurfaceSimSettings;
import dev.mislab.device.DeviceException;
import dev.mislab.device.Latch;
import dev.mislab.model.GridSize;
import dev.mislab.model.settings.SettingsTable;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentHashMap;

/** The driver and an emulated surface on its embedded broker. */
final class SurfaceBench implements AutoCloseable {
  static final SurfaceSimSettings SIM = SurfaceSimSettings.read(SettingsTable.parse(""));

  private final Set<Fault> armed = ConcurrentHashMap.newKeySet();
  private final GridSize size;
  private final int phaseBits;
  final Hardware hardware;
  final SurfaceEmulator emulator;
  final SurfaceSettings settings;
  final MqttSurface surface;

  SurfaceBench(GridSize size, int phaseBits, String toml, SurfaceFault... standing) {
    this.size = size;
    this.phaseBits = phaseBits;
    armed.addAll(List.of(standing));
    hardware = new Hardware(SIM, size, phaseBits, TimeScale.INSTANT, armed::remove);
    emulator =
        SurfaceEmulator.start(
            settings(toml), hardware, new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
    settings = settings(toml).withBroker(emulator.address());
    surface = new MqttSurface(settings, size, phaseBits);
  }

  static SurfaceSettings settings(String toml) {
    return SurfaceSettings.read(SettingsTable.parse(toml));
  }

  /** Makes a fault strike the next pattern command. */
  void arm(SurfaceFault fault) {
    armed.add(fault);
  }

  int[] pattern(long seed) {
    return new SplittableRandom(seed).ints(size.count(), 0, 1 << phaseBits).toArray();
  }

  /** Applies a pattern, and asserts that it is what the elements and the acknowledgement hold. */
  Latch applyAndVerify(long seed) {
    Latch latch = surface.apply(pattern(seed));
    assertThat(hardware.effectiveStates()).isEqualTo(pattern(seed));
    assertThat(latch.checksum()).isEqualTo(Latch.checksumOf(pattern(seed)));
    return latch;
  }

  /** Connects as the runner does, trying again while the rig is coming back. */
  static void reconnect(MqttSurface surface) {
    await()
        .atMost(Duration.ofMinutes(1))
        .ignoreException(DeviceException.class)
        .untilAsserted(surface::connect);
  }

  @Override
  public void close() {
    surface.close();
    emulator.close();
  }
}
