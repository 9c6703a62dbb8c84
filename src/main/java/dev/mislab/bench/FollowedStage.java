package dev.mislab.bench;

import dev.mislab.device.DeviceDescription;
import dev.mislab.device.LostStepCheck;
import dev.mislab.device.Stage;
import dev.mislab.device.StagePoint;
import dev.mislab.device.Travel;
import java.util.Optional;
import java.util.function.Consumer;

/** A stage whose reports are passed on, for a simulated radio to follow. */
record FollowedStage(Stage stage, Consumer<StagePoint> follower) implements Stage, LostStepCheck {
  @Override
  public DeviceDescription connect() {
    return stage.connect();
  }

  @Override
  public Optional<Travel> travel() {
    return stage.travel();
  }

  @Override
  public void home() {
    stage.home();
  }

  @Override
  public StagePoint moveTo(StagePoint target) {
    return passOn(stage.moveTo(target));
  }

  @Override
  public StagePoint position() {
    return passOn(stage.position());
  }

  @Override
  public Optional<StagePoint> rehomeAndMeasureError() {
    return stage instanceof LostStepCheck check ? check.rehomeAndMeasureError() : Optional.empty();
  }

  @Override
  public void stop() {
    stage.stop();
  }

  @Override
  public void close() {
    stage.close();
  }

  private StagePoint passOn(StagePoint reported) {
    follower.accept(reported);
    return reported;
  }
}
