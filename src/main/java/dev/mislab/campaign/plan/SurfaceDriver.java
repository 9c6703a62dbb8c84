package dev.mislab.campaign.plan;

import dev.mislab.device.Surface;
import dev.mislab.device.WireOrder;
import dev.mislab.device.line.LineSettings;
import dev.mislab.device.line.LineSurface;
import dev.mislab.device.mqtt.MqttSurface;
import dev.mislab.device.mqtt.SurfaceSettings;
import dev.mislab.model.GridSize;
import dev.mislab.model.settings.SettingsTable;
import java.util.List;
import java.util.Optional;

/**
 * How MS1 is commanded. This is the one place that picks its driver.
 *
 * @param mqtt unused if there is a line
 */
public record SurfaceDriver(
    SurfaceSettings mqtt,
    Optional<LineSettings> line,
    WireOrder order,
    GridSize ms1,
    int phaseBits) {
  static SurfaceDriver read(SettingsTable surface, GridSize ms1, int phaseBits) {
    boolean line = surface.oneOf("driver", "mqtt", List.of("mqtt", "line")).equals("line");
    for (String key : line ? List.of("broker", "device") : List.of("port", "board", "message")) {
      if (surface.has(key)) {
        throw surface.problem(
            key,
            line
                ? "has no effect with driver = \"line\"; remove it"
                : "needs driver = \"line\" beside it");
      }
    }
    return new SurfaceDriver(
        SurfaceSettings.read(line ? SettingsTable.parse("") : surface),
        line ? Optional.of(new LineSettings(surface, ms1, phaseBits)) : Optional.empty(),
        WireOrder.read(surface, ms1),
        ms1,
        phaseBits);
  }

  public boolean isSimulated() {
    return line.map(LineSettings::isSimulated).orElse(mqtt.isSimulated());
  }

  /** The key that holds its address. */
  public String addressKey() {
    return line.isPresent() ? "port" : "broker";
  }

  /**
   * A driver that is not yet connected, for the emulator at this address or else for the file's.
   */
  public Surface newDriver(Optional<String> emulator) {
    return line.isPresent()
        ? new LineSurface(line.get(), emulator)
        : new MqttSurface(emulator.map(mqtt::withBroker).orElse(mqtt), ms1, phaseBits);
  }
}
