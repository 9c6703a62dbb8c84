package dev.mislab.device.zaber;

import static dev.mislab.device.DeviceException.fatal;
import static dev.mislab.device.DeviceException.reconnect;

import dev.mislab.base.Deadline;
import dev.mislab.base.Text;
import dev.mislab.device.DeviceException;
import dev.mislab.device.link.LinkedStage;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The motions of one axis, and the proof that each ended well. Positions are in microsteps. */
record ZaberAxis(ZaberPort port, ZaberAxis.Profile profile, boolean acceptWl) {
  private static final Duration POLL_INTERVAL = Duration.ofMillis(4);

  /** A deliberate miscount, which shows whether a device overwrites its count at the sensor. */
  private static final long MARKER_MICROSTEPS = 1009;

  double toMm(long microsteps) {
    return microsteps * port.address().microstepMm();
  }

  long toMicrosteps(double mm) {
    return Math.round(mm / port.address().microstepMm());
  }

  double topSpeedMmPerS() {
    return toMm(profile.maxSpeed()) / Profile.SPEED_UNIT;
  }

  boolean reaches(long target) {
    return target >= profile.minPosition() && target <= profile.maxPosition();
  }

  void startHoming() {
    port.require("warnings clear");
    port.require("home");
  }

  void startMove(long target, double speedMmPerS) {
    String command = "move abs " + target + (profile.takesSpeed() ? " " + speed(speedMmPerS) : "");
    ZaberReply reply = port.ask(command);
    if (!reply.accepted()) {
      requireReference(reply);
      throw port.rejection(command, reply);
    }
  }

  Duration moveAllowance(double distanceMm, double speedMmPerS) {
    return LinkedStage.moveAllowance(
        distanceMm,
        toMm(speed(speedMmPerS)) / Profile.SPEED_UNIT,
        toMm(1) * profile.microstepsPerS2());
  }

  /** Whether an axis that was told to stop did so in the time of braking and one answer. */
  boolean awaitStop(Duration timeout) {
    return awaitRest(Deadline.after(moveAllowance(0, topSpeedMmPerS()).plus(timeout)));
  }

  /** Whether the axis came to rest by the deadline, for whatever reason. */
  boolean awaitRest(Deadline deadline) {
    while (port.require("").busy()) {
      if (deadline.passed()) {
        return false;
      }
      port.channel().pause(POLL_INTERVAL);
    }
    return true;
  }

  /** The position of a resting axis. IDLE also follows a stall, so the flags decide. */
  long provenPosition() {
    ZaberReply reply = port.require("get pos");
    requireReference(reply);
    if (reply.busy()) {
      throw fatal("%s is moving. Check that nothing else is driving it.", port);
    }
    return ZaberPort.number(reply);
  }

  void requireHomed() {
    boolean referenced = hasReference(port.require(""));
    ZaberReply triggered = port.ask("get limit.home.triggered");
    if (!referenced || (triggered.accepted() && triggered.data().equals("0"))) {
      throw fatal("%s did not finish homing. Check its power, and its home sensor.", port);
    }
  }

  /**
   * Drives to the home sensor while keeping the count. That is limit action 1; action 2 is what
   * {@code home} does, and overwrites the count.
   *
   * @param home the count that homing gave there
   * @return the count less the true position, or empty if the device cannot do this
   */
  Optional<Long> countErrorAtSensor(long home, Duration timeout) {
    long position = provenPosition();
    long marker = reaches(position + MARKER_MICROSTEPS) ? MARKER_MICROSTEPS : -MARKER_MICROSTEPS;
    if (!port.ask("set pos " + (position + marker)).accepted()
        || !port.ask("tools gotolimit home neg 1 0").accepted()) {
      return Optional.empty();
    }
    if (!awaitRest(Deadline.after(timeout))) {
      throw homingOverdue(timeout);
    }
    ZaberReply reply = port.require("get pos");
    requireNoPositionFault(reply);
    long count = ZaberPort.number(reply);
    return count == home ? Optional.empty() : Optional.of(count - marker - home);
  }

  /** For an axis that is off its target, where not even WL can be overlooked. */
  void requireNoLimitTrip() {
    if (port.flags(port.require("")).contains("WL")) {
      throw fatal(
          "%s is off its target and reports WL, so a limit sensor may have stopped it. Check for"
              + " obstacles and the sensor's cable.",
          port);
    }
  }

  DeviceException homingOverdue(Duration timeout) {
    return fatal(
        "%s did not reach its home sensor within %d ms. Check it, or raise [stage]"
            + " home_timeout_ms.",
        port, timeout.toMillis());
  }

  String describe() {
    return Text.format("%s with firmware %s", port, profile.version());
  }

  /** The speed at which a move will really run, in the device's unit. */
  private long speed(double wantedMmPerS) {
    long wanted = Math.max(1, toMicrosteps(wantedMmPerS * Profile.SPEED_UNIT));
    return profile.takesSpeed() ? Math.min(wanted, profile.maxSpeed()) : profile.maxSpeed();
  }

  private void requireReference(ZaberReply reply) {
    if (!hasReference(reply)) {
      throw reconnect("%s has restarted and lost its reference. Check its power and cable.", port);
    }
  }

  private boolean hasReference(ZaberReply reply) {
    return Collections.disjoint(requireNoPositionFault(reply), List.of("WR", "WH"));
  }

  /** Returns the flags. */
  private List<String> requireNoPositionFault(ZaberReply reply) {
    List<String> flags = port.flags(reply);
    for (String flag : flags) {
      if (ZaberPort.isPositionFault(flag) && !(acceptWl && flag.equals("WL"))) {
        throw fatal(
            "%s reports %s, and its position is not known: %s.",
            port, flag, ZaberPort.meaning(flag));
      }
    }
    return flags;
  }

  /**
   * What an axis says of itself, in its own units.
   *
   * @param takesSpeed whether a move can carry its own speed. Otherwise only the stored maxspeed
   *     could change it.
   * @param identity its model, serial number and resolution
   */
  record Profile(
      String version,
      boolean takesSpeed,
      boolean simulated,
      long minPosition,
      long maxPosition,
      long maxSpeed,
      long acceleration,
      Map<String, String> identity) {
    /** Speed settings are microsteps per second times this. */
    static final double SPEED_UNIT = 1.6384;

    double microstepsPerS2() {
      // Zero means that there is no ramp.
      return acceleration == 0 ? Double.POSITIVE_INFINITY : acceleration * 10_000 / SPEED_UNIT;
    }
  }
}
