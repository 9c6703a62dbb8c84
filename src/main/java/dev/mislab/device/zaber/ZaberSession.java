package dev.mislab.device.zaber;

import static dev.mislab.device.DeviceException.fatal;
import static dev.mislab.device.link.StageFailures.displaced;
import static dev.mislab.device.link.StageFailures.unhomed;

import dev.mislab.base.Deadline;
import dev.mislab.device.DeviceDescription;
import dev.mislab.device.StagePoint;
import dev.mislab.device.Travel;
import dev.mislab.device.link.LinkedStage;
import dev.mislab.device.link.StageSettings;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** One connection's knowledge of where the carriage is, and the motions that change it. */
final class ZaberSession implements LinkedStage.Session {
  private final List<ZaberAxis> axes;
  private final StageSettings settings;
  private final DeviceDescription description;

  /** The counts at which homing ended. Null while there is no reference. */
  private long @Nullable [] home;

  /** The counts last proven. Null while a motion has not been seen to end. */
  private long @Nullable [] proven;

  private boolean mayBeMoving;
  private Duration motionAllowance = Duration.ZERO;

  ZaberSession(List<ZaberAxis> axes, StageSettings settings, DeviceDescription description) {
    this.description = description;
    this.axes = axes;
    this.settings = settings;
  }

  @Override
  public DeviceDescription description() {
    return description;
  }

  @Override
  public Optional<Travel> travel() {
    return Optional.of(limits());
  }

  @Override
  public StagePoint home() {
    forgetReference();
    axes.forEach(ZaberAxis::startHoming);
    Deadline deadline = Deadline.after(settings.homeTimeout());
    for (ZaberAxis axis : axes) {
      if (!axis.awaitRest(deadline)) {
        throw axis.homingOverdue(settings.homeTimeout());
      }
      axis.requireHomed();
    }
    mayBeMoving = false;
    long[] counts = readCounts();
    home = counts;
    proven = counts;
    return toPoint(counts);
  }

  @Override
  public StagePoint moveTo(StagePoint target) {
    StagePoint from = position();
    long[] counts = {
      axes.get(0).toMicrosteps(target.xMm()), axes.get(1).toMicrosteps(target.yMm())
    };
    if (!axes.get(0).reaches(counts[0]) || !axes.get(1).reaches(counts[1])) {
      throw fatal(
          "%s is outside the stage's travel, %s. Check origin_mm and the microstep lengths.",
          target, limits());
    }
    startMove(from, counts);
    return toPoint(requireAt(counts, confirmPosition()));
  }

  @Override
  public StagePoint position() {
    return toPoint(confirmPosition());
  }

  Optional<StagePoint> rehomeAndMeasureError() {
    long[] reference = home;
    if (reference == null) {
      home();
      return Optional.empty();
    }
    Optional<long[]> found = countErrorsThenHome(reference);
    if (found.isEmpty() || Arrays.equals(found.get(), new long[2])) {
      return found.map(this::toPoint);
    }
    // Homing may end a fixed way from the sensor. Straight after it, that is all the error there
    // is.
    long[] error = found.get();
    return countErrorsThenHome(reference)
        .map(offset -> toPoint(new long[] {error[0] - offset[0], error[1] - offset[1]}));
  }

  @Override
  public boolean isAtRest() {
    return axes.stream().noneMatch(axis -> axis.port().require("").busy());
  }

  @Override
  public void sendHalt() {
    if (mayBeMoving) {
      // Both go out before any reply is read, so that one dead device cannot keep the other
      // running.
      axes.forEach(axis -> axis.port().sendWithoutWaiting("stop"));
    }
  }

  @Override
  public void stop() {
    mayBeMoving = mayBeMoving || !isAtRest();
    if (!mayBeMoving) {
      return;
    }
    sendHalt();
    for (ZaberAxis axis : axes) {
      if (!axis.awaitStop(settings.timeout())) {
        throw fatal("%s is still busy.", axis.port());
      }
    }
    mayBeMoving = false;
  }

  private Optional<long[]> countErrorsThenHome(long[] reference) {
    confirmPosition();
    forgetReference();
    Optional<Long> x = axes.get(0).countErrorAtSensor(reference[0], settings.homeTimeout());
    Optional<Long> y = axes.get(1).countErrorAtSensor(reference[1], settings.homeTimeout());
    home();
    return x.flatMap(xError -> y.map(yError -> new long[] {xError, yError}));
  }

  private Travel limits() {
    return new Travel(
        toPoint(axes.stream().mapToLong(axis -> axis.profile().minPosition()).toArray()),
        toPoint(axes.stream().mapToLong(axis -> axis.profile().maxPosition()).toArray()));
  }

  private void forgetReference() {
    home = null;
    proven = null;
    mayBeMoving = true;
  }

  /** Each axis takes its share of the speed, so that the carriage follows a line. */
  private void startMove(StagePoint from, long[] counts) {
    StagePoint to = toPoint(counts);
    double[] distanceMm = {Math.abs(to.xMm() - from.xMm()), Math.abs(to.yMm() - from.yMm())};
    proven = null;
    mayBeMoving = true;
    motionAllowance = Duration.ZERO;
    for (int i = 0; i < 2; i++) {
      if (distanceMm[i] > 0) {
        ZaberAxis axis = axes.get(i);
        double speed = settings.speedMmPerS() * distanceMm[i] / from.distanceMm(to);
        motionAllowance = motionAllowance.plus(axis.moveAllowance(distanceMm[i], speed));
        axis.startMove(counts[i], speed);
      }
    }
  }

  /** Waits for our own motion to end, and catches anyone else's. */
  private long[] confirmPosition() {
    if (home == null) {
      throw unhomed();
    }
    long[] counts = mayBeMoving ? awaitMotionEnd() : readCounts();
    proven = proven == null ? counts : requireAt(proven, counts);
    return counts;
  }

  private long[] awaitMotionEnd() {
    Deadline deadline = Deadline.after(motionAllowance.plus(settings.timeout()));
    long[] counts = new long[2];
    for (int i = 0; i < 2; i++) {
      ZaberAxis axis = axes.get(i);
      if (!axis.awaitRest(deadline)) {
        throw fatal(
            "%s is taking over twice the time it should. Check that nothing else is driving it.",
            axis.port());
      }
      counts[i] = axis.provenPosition();
    }
    mayBeMoving = false;
    return counts;
  }

  private long[] readCounts() {
    return axes.stream().mapToLong(ZaberAxis::provenPosition).toArray();
  }

  private long[] requireAt(long[] expected, long[] counts) {
    if (!Arrays.equals(expected, counts)) {
      axes.get(expected[0] == counts[0] ? 1 : 0).requireNoLimitTrip();
      throw displaced(toPoint(counts), toPoint(expected));
    }
    return counts;
  }

  private StagePoint toPoint(long[] counts) {
    return new StagePoint(axes.get(0).toMm(counts[0]), axes.get(1).toMm(counts[1]));
  }
}
