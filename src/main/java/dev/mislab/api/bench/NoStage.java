package dev.mislab.api.bench;

import dev.mislab.device.DeviceDescription;
import dev.mislab.device.Stage;
import dev.mislab.device.StagePoint;
import dev.mislab.device.Travel;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Stands where a surface with no MS2 would have a stage. It is always on its only position. */
record NoStage(StagePoint only) implements Stage {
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
