package dev.mislab.api.bench;

import dev.mislab.base.StoppedException;
import dev.mislab.device.DeviceDescription;
import dev.mislab.device.LinkCheck;
import dev.mislab.device.LostStepCheck;
import dev.mislab.device.Stage;
import dev.mislab.device.StagePoint;
import dev.mislab.device.Travel;
import java.util.Optional;
import java.util.function.Consumer;

/** A stage whose reports are passed on, for a simulated radio to follow. */
record FollowedStage(Stage stage, Consumer<StagePoint> follower)
    implements Stage, LostStepCheck, LinkCheck {
  private static final int STOP_ATTEMPTS = 5;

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
  public void requireAnswer() {
    if (stage instanceof LinkCheck check) {
      check.requireAnswer();
    }
  }

  /**
   * An interrupt starts the stop again, so that Ctrl-C during a clean-up cannot leave it half done.
   */
  @Override
  public void stop() {
    boolean interrupted = false;
    try {
      for (int attempt = 1; ; attempt++) {
        try {
          stage.stop();
          return;
        } catch (StoppedException e) {
          interrupted = true;
          if (attempt == STOP_ATTEMPTS) {
            throw e;
          }
        }
      }
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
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
