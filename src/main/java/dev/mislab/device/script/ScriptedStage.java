package dev.mislab.device.script;

import static dev.mislab.device.DeviceException.fatal;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.Deadline;
import dev.mislab.base.Text;
import dev.mislab.device.DeviceDescription;
import dev.mislab.device.DeviceException;
import dev.mislab.device.DeviceException.Recovery;
import dev.mislab.device.Stage;
import dev.mislab.device.StagePoint;
import dev.mislab.device.Travel;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The stage as {@code move}, with {@code home}, {@code position} and {@code stop} if they exist.
 */
final class ScriptedStage implements Stage {
  /** A restart that has lost the stage's zero is wrong by far more than this. */
  private static final double SAME_PLACE_MM = 0.1;

  private static final Duration STILL_FOR = Duration.ofMillis(300);

  private final DevicesProgram program;
  private final StagePoint origin;
  private String boot = "";
  private boolean mayBeMoving;

  /** Where it came to rest, unless it has moved since. */
  private @Nullable StagePoint resting;

  ScriptedStage(DevicesProgram program, StagePoint origin, boolean homes) {
    this.program = program;
    this.origin = origin;
    resting = homes || program.has("position") ? null : new StagePoint(0, 0);
  }

  @Override
  public DeviceDescription connect() {
    DeviceDescription description = program.connect("move");
    boot = program.boot();
    StagePoint before = resting;
    if (mayBeMoving && program.has("stop")) {
      stop();
    } else if (before != null
        && !program.has("home")
        && position().distanceMm(before) > SAME_PLACE_MM) {
      throw program.failure(
          Recovery.NONE,
          "position",
          "changed when the program was started again; define home(), so that the stage finds its zero");
    }
    return description;
  }

  @Override
  public Optional<Travel> travel() {
    return Optional.empty();
  }

  @Override
  public void home() {
    if (program.has("home")) {
      drive("home");
    }
    if (!program.has("position")) {
      moveTo(origin);
    }
  }

  @Override
  public StagePoint moveTo(StagePoint target) {
    drive("move", target.xMm(), target.yMm());
    resting = target;
    return position();
  }

  @Override
  public StagePoint position() {
    requireSameBoot("position");
    if (program.has("position")) {
      JsonNode xy = program.call("position");
      if (xy.size() != 2 || !xy.path(0).isNumber() || !xy.path(1).isNumber()) {
        throw program.failure(
            Recovery.RETRY,
            "position",
            "must return x and y in mm, not " + Text.quote(xy.toString()));
      }
      resting = new StagePoint(xy.get(0).asDouble(), xy.get(1).asDouble());
    }
    if (resting == null) {
      throw program.failure(
          Recovery.NONE,
          "position",
          "is not defined, so the stage's place is unknown until it has moved");
    }
    return resting;
  }

  @Override
  public void stop() {
    if (program.has("stop")) {
      // A program that crashed has left its stage moving.
      program.start();
      program.call("stop");
    } else if (mayBeMoving && !isSeenAtRest()) {
      // That at least ends a loop that makes the steps itself.
      program.end();
      throw program.failure(
          Recovery.NONE,
          "stop",
          "is not defined, so the move could not be ended. Cut the stage's power if it still moves");
    }
    mayBeMoving = false;
  }

  @Override
  public void close() {
    program.close();
  }

  private boolean isSeenAtRest() {
    try {
      StagePoint before = position();
      Deadline.after(STILL_FOR).await();
      return program.has("position") && position().equals(before);
    } catch (DeviceException cannotTell) {
      return false;
    }
  }

  private void drive(String function, Object... args) {
    requireSameBoot(function);
    resting = null;
    mayBeMoving = true;
    try {
      program.call(function, args);
    } catch (DeviceException e) {
      // An exception may mean an obstacle, which another attempt would only drive into again.
      throw e.recovery() == Recovery.RETRY ? fatal("%s", e.getMessage()).because(e) : e;
    }
    mayBeMoving = false;
  }

  private void requireSameBoot(String function) {
    if (!boot.equals(program.boot())) {
      throw program.failure(
          Recovery.RECONNECT,
          function,
          "may have lost its zero, because the program was started again");
    }
  }
}
