package dev.mislab.campaign.plan;

import dev.mislab.device.Surface;
import dev.mislab.device.mqtt.MqttSurface;
import dev.mislab.device.mqtt.SurfaceSettings;
import dev.mislab.model.GridSize;
import dev.mislab.model.settings.SettingsTable;
import java.util.Optional;

/** How MS1 is commanded. This is the one place that picks its driver. */
public record SurfaceDriver(SurfaceSettings mqtt, GridSize ms1, int phaseBits) {
  static SurfaceDriver read(SettingsTable surface, GridSize ms1, int phaseBits) {
    return new SurfaceDriver(SurfaceSettings.read(surface), ms1, phaseBits);
  }

  public boolean isSimulated() {
    return mqtt.isSimulated();
  }

  /**
   * A driver that is not yet connected, for the emulator at this address or else for the file's.
   */
  public Surface newDriver(Optional<String> emulator) {
    return new MqttSurface(emulator.map(mqtt::withBroker).orElse(mqtt), ms1, phaseBits);
  }
}
