package dev.mislab.device.zaber;

import static dev.mislab.device.DeviceException.fatal;
import static dev.mislab.device.DeviceException.reconnect;

import dev.mislab.base.Deadline;
import dev.mislab.base.Text;
import dev.mislab.device.link.LinkedStage;
import dev.mislab.device.link.StageSettings;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Optional;

/** The motions of one axis, and the proof that each ended well. Counts are in microsteps. */
final class ZaberAxis {
  private static final double FIRST_VERSION_WITH_MOVE_SPEED = 7.25;

  /** Speed settings are microsteps per second times this. */
  private static final double SPEED_UNIT = 1.6384;

  private static final Duration POLL_INTERVAL = Duration.ofMillis(4);

  /** A deliberate miscount, which shows whether a device overwrites its count at the sensor. */
  private static final long MARKER_MICROSTEPS = 1009;

  final ZaberPort port;
  final String version;

  /** Whether a move can carry its own speed. Otherwise only the stored maxspeed could change it. */
  final boolean takesSpeed;

  final boolean simulated;
  final double lowMm;
  final double highMm;
  final long maxSpeed;
  final long acceleration;
  private final StageSettings settings;

  /** Asks the axis what it is. */
  ZaberAxis(ZaberPort port, StageSettings settings) {
    this.port = port;
    this.settings = settings;
    version = port.deviceSetting("version");
    takesSpeed =
        version.matches("\\d+\\.\\d\\d")
            && Double.parseDouble(version) >= FIRST_VERSION_WITH_MOVE_SPEED;
    simulated = port.askDevice("get mislab.simulated").accepted();
    lowMm = toMm(port.setting("limit.min"));
    highMm = toMm(port.setting("limit.max"));
    maxSpeed = Math.max(1, port.setting("maxspeed"));
    acceleration = port.setting("accel");
  }

  /** The nearest place that is a whole number of microsteps. */
  double nearestMm(double mm) {
    return toMm(toMicrosteps(mm));
  }

  double topSpeedMmPerS() {
    return toMm(maxSpeed) / SPEED_UNIT;
  }

  void startHoming() {
    port.require("warnings clear");
    port.require("home");
  }

  void startMove(double targetMm, double speedMmPerS) {
    String command =
        "move abs " + toMicrosteps(targetMm) + (takesSpeed ? " " + speed(speedMmPerS) : "");
    ZaberReply reply = port.ask(command);
    if (!reply.accepted()) {
      requireReference(reply);
      throw port.rejection(command, reply);
    }
  }

  Duration moveAllowance(double distanceMm, double speedMmPerS) {
    // Zero means that there is no ramp.
    double mmPerS2 =
        acceleration == 0 ? Double.POSITIVE_INFINITY : toMm(acceleration) * 10_000 / SPEED_UNIT;
    return LinkedStage.moveAllowance(distanceMm, toMm(speed(speedMmPerS)) / SPEED_UNIT, mmPerS2);
  }

  /** Allows an axis that was told to stop the time of braking and one answer. */
  void awaitStop(String otherwise) {
    awaitRest(
        Deadline.after(moveAllowance(0, topSpeedMmPerS()).plus(settings.timeout())), otherwise);
  }

  void awaitSensor(Deadline deadline) {
    awaitRest(
        deadline,
        Text.format(
            "did not reach its home sensor within %d ms. Check it, or raise [stage] home_timeout_ms",
            settings.homeTimeout().toMillis()));
  }

  /** Returns once the axis rests, for whatever reason. At the deadline it fails in these words. */
  void awaitRest(Deadline deadline, String otherwise) {
    while (port.require("").busy()) {
      if (deadline.passed()) {
        throw fatal("%s %s.", port, otherwise);
      }
      port.channel().pause(POLL_INTERVAL);
    }
  }

  /** The position of a resting axis. IDLE also follows a stall, so the flags decide. */
  double provenMm() {
    ZaberReply reply = port.require("get pos");
    requireReference(reply);
    if (reply.busy()) {
      throw fatal("%s is moving. Check that nothing else is driving it.", port);
    }
    return toMm(ZaberPort.number(reply));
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
   * @param homeMm what homing counted there
   * @return the count less the true position, in mm, or empty if the device cannot do this
   */
  Optional<Double> countErrorAtSensor(double homeMm) {
    long home = toMicrosteps(homeMm);
    long position = toMicrosteps(provenMm());
    long marker =
        toMm(position + MARKER_MICROSTEPS) <= highMm ? MARKER_MICROSTEPS : -MARKER_MICROSTEPS;
    if (!port.ask("set pos " + (position + marker)).accepted()
        || !port.ask("tools gotolimit home neg 1 0").accepted()) {
      return Optional.empty();
    }
    awaitSensor(Deadline.after(settings.homeTimeout()));
    ZaberReply reply = port.require("get pos");
    requireNoPositionFault(reply);
    long count = ZaberPort.number(reply);
    return count == home ? Optional.empty() : Optional.of(toMm(count - marker - home));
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

  private double toMm(long microsteps) {
    return microsteps * port.address().microstepMm();
  }

  private long toMicrosteps(double mm) {
    return Math.round(mm / port.address().microstepMm());
  }

  /** The speed at which a move will really run, in the device's unit. */
  private long speed(double wantedMmPerS) {
    long wanted = Math.max(1, toMicrosteps(wantedMmPerS * SPEED_UNIT));
    return takesSpeed ? Math.min(wanted, maxSpeed) : maxSpeed;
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
      if (ZaberPort.isPositionFault(flag) && !(settings.zaberAcceptWl() && flag.equals("WL"))) {
        throw fatal(
            "%s reports %s, and its position is not known: %s.",
            port, flag, ZaberPort.meaning(flag));
      }
    }
    return flags;
  }
}
