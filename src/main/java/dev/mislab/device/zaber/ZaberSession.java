package dev.mislab.device.zaber;

import static dev.mislab.device.DeviceException.fatal;

import dev.mislab.base.Deadline;
import dev.mislab.device.DeviceDescription;
import dev.mislab.device.StagePoint;
import dev.mislab.device.Travel;
import dev.mislab.device.link.LineLink;
import dev.mislab.device.link.StageSession;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** One connection's knowledge of where the carriage is, and the motions that change it. */
final class ZaberSession extends StageSession {
  private final ZaberAxis x;
  private final ZaberAxis y;
  private final List<ZaberAxis> axes;

  /** Where homing ended. Null while there is no reference. */
  private @Nullable StagePoint home;

  /** The place last proven. Null while a motion has not been seen to end. */
  private @Nullable StagePoint proven;

  private boolean mayBeMoving;
  private Duration motionAllowance = Duration.ZERO;

  ZaberSession(LineLink link, ZaberAxis x, ZaberAxis y, DeviceDescription description) {
    super(link, description, Optional.of(limits(x, y)));
    this.x = x;
    this.y = y;
    axes = List.of(x, y);
  }

  @Override
  public StagePoint home() {
    forgetReference();
    axes.forEach(ZaberAxis::startHoming);
    Deadline deadline = Deadline.after(settings.homeTimeout());
    for (ZaberAxis axis : axes) {
      axis.awaitSensor(deadline);
      axis.requireHomed();
    }
    mayBeMoving = false;
    proven = new StagePoint(x.provenMm(), y.provenMm());
    home = proven;
    return proven;
  }

  @Override
  public StagePoint moveTo(StagePoint target) {
    StagePoint from = position();
    StagePoint to = new StagePoint(x.nearestMm(target.xMm()), y.nearestMm(target.yMm()));
    if (!limits(x, y).contains(to)) {
      throw fatal(
          "%s is outside the stage's travel, %s. Check origin_mm and the microstep lengths.",
          target, limits(x, y));
    }
    proven = null;
    mayBeMoving = true;
    motionAllowance = Duration.ZERO;
    startMove(x, from.xMm(), to.xMm(), from.distanceMm(to));
    startMove(y, from.yMm(), to.yMm(), from.distanceMm(to));
    return requireAt(to, position());
  }

  /** Waits for our own motion to end, and catches anyone else's. */
  @Override
  public StagePoint position() {
    if (home == null) {
      throw unhomed();
    }
    Deadline deadline = Deadline.after(motionAllowance.plus(settings.timeout()));
    StagePoint reported = new StagePoint(restingMm(x, deadline), restingMm(y, deadline));
    mayBeMoving = false;
    proven = proven == null ? reported : requireAt(proven, reported);
    return reported;
  }

  Optional<StagePoint> rehomeAndMeasureError() {
    StagePoint reference = home;
    if (reference == null) {
      home();
      return Optional.empty();
    }
    Optional<StagePoint> found = countErrorsThenHome(reference);
    if (found.isEmpty() || found.get().equals(new StagePoint(0, 0))) {
      return found;
    }
    // Homing may end a fixed way from the sensor. Straight after it, that is all the error there
    // is.
    StagePoint error = found.get();
    return countErrorsThenHome(reference)
        .map(offset -> new StagePoint(error.xMm() - offset.xMm(), error.yMm() - offset.yMm()));
  }

  @Override
  public boolean isAtRest() {
    return axes.stream().noneMatch(axis -> axis.port.require("").busy());
  }

  @Override
  public void sendHalt() {
    if (mayBeMoving) {
      // Both go out before any reply is read, so that one dead device cannot keep the other
      // running.
      axes.forEach(axis -> axis.port.stopWithoutWaiting());
    }
  }

  @Override
  public void stop() {
    mayBeMoving = mayBeMoving || !isAtRest();
    if (mayBeMoving) {
      sendHalt();
      axes.forEach(axis -> axis.awaitStop("is still busy"));
      mayBeMoving = false;
    }
  }

  private Optional<StagePoint> countErrorsThenHome(StagePoint reference) {
    position();
    forgetReference();
    Optional<Double> xError = x.countErrorAtSensor(reference.xMm());
    Optional<Double> yError = y.countErrorAtSensor(reference.yMm());
    home();
    return xError.flatMap(xMm -> yError.map(yMm -> new StagePoint(xMm, yMm)));
  }

  private static Travel limits(ZaberAxis x, ZaberAxis y) {
    return new Travel(new StagePoint(x.lowMm, y.lowMm), new StagePoint(x.highMm, y.highMm));
  }

  private void forgetReference() {
    home = null;
    proven = null;
    mayBeMoving = true;
  }

  /** Each axis takes its share of the speed, so that the carriage follows a line. */
  private void startMove(ZaberAxis axis, double fromMm, double toMm, double pathMm) {
    double distanceMm = Math.abs(toMm - fromMm);
    if (distanceMm > 0) {
      double speed = settings.speedMmPerS() * distanceMm / pathMm;
      motionAllowance = motionAllowance.plus(axis.moveAllowance(distanceMm, speed));
      axis.startMove(toMm, speed);
    }
  }

  private double restingMm(ZaberAxis axis, Deadline deadline) {
    if (mayBeMoving) {
      axis.awaitRest(
          deadline,
          "is taking over twice the time it should. Check that nothing else is driving it");
    }
    return axis.provenMm();
  }

  /** Both are whole numbers of microsteps, so they can be equal exactly. */
  private StagePoint requireAt(StagePoint expected, StagePoint reported) {
    if (!expected.equals(reported)) {
      (expected.xMm() == reported.xMm() ? y : x).requireNoLimitTrip();
      throw displaced(reported, expected);
    }
    return reported;
  }
}
