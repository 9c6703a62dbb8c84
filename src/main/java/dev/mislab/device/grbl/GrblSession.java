package dev.mislab.device.grbl;

import static dev.mislab.device.DeviceException.fatal;
import static dev.mislab.device.DeviceException.reconnect;

import dev.mislab.base.Text;
import dev.mislab.device.DeviceException;
import dev.mislab.device.StagePoint;
import dev.mislab.device.grbl.GrblLine.Status;
import dev.mislab.device.link.StageSession;
import dev.mislab.device.link.StageSettings;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One connection's knowledge of where the carriage is, and the motions that change it. */
final class GrblSession extends StageSession {
  private static final StagePoint ZERO = new StagePoint(0, 0);

  private enum Activity {
    RESTING,
    MOVING,
    HOMING
  }

  private final GrblChannel channel;
  private final GrblConfiguration configuration;

  private final GrblHoming homing;

  /** Where the carriage was last proven to be. Null until it has a reference. */
  private @Nullable StagePoint proven;

  /** The target of a move that was sent and is not yet proven. */
  private @Nullable StagePoint pending;

  private Activity activity = Activity.RESTING;
  private Duration motionAllowance = Duration.ZERO;
  private boolean misaligned;
  private boolean lostInStopping;

  GrblSession(GrblChannel channel, GrblConfiguration configuration, StageSettings settings) {
    super(
        channel.link,
        configuration.describe(settings),
        configuration.travel().filter(any -> settings.home()));
    this.channel = channel;
    this.configuration = configuration;

    homing = new GrblHoming(channel, configuration);
    if (settings.home()) {
      homing.requireConfigured();
    } else {
      proven = findMark();
    }
  }

  /** Without homing, the mark is taken as zero. */
  private StagePoint findMark() {
    Status status = channel.status();
    if (status.is("Alarm")) {
      throw fatal(
          configuration.homingEnabled()
              ? "the stage controller is locked until it is homed ($22=1), but home = false. Set home ="
                  + " true in [stage], or set $22=0 on the controller and switch it off and on."
              : "the stage controller is in alarm, so its position is not known. Put the carriage on"
                  + " the mark, then switch the controller off and on.");
    }
    StagePoint reported = machinePosition(status);
    if (configuration.agree(reported, ZERO)) {
      return reported;
    }
    String cause =
        channel
            .startupMove()
            .map(
                block ->
                    "the controller's start-up block "
                        + Text.quote(block)
                        + " moves it. Clear $N0 and $N1, or FluidNC's after_reset macro")
            .orElse(
                "the controller counts "
                    + reported
                    + ". Put the carriage on the mark, then switch the controller off and on");
    throw fatal("with home = false the stage must start at 0, 0, but %s.", cause);
  }

  @Override
  public StagePoint home() {
    return aligned(
        () -> {
          channel.catchUp();
          proven = null;
          pending = null;
          StagePoint before = machinePosition(channel.status());
          channel.takeComplaints();
          start(Activity.HOMING, settings.homeTimeout());
          List<GrblLine> replies = channel.home(motionAllowance);
          StagePoint after = awaitRestAfterHoming();
          start(Activity.RESTING, Duration.ZERO);
          homing.requireProven(replies, before, after);
          return rest(after);
        });
  }

  @Override
  public StagePoint moveTo(StagePoint target) {
    return aligned(
        () -> {
          double distanceMm = confirmPosition().distanceMm(target);
          start(Activity.MOVING, configuration.moveAllowance(distanceMm, settings.speedMmPerS()));
          queueMove(target);
          return finishMove(target);
        });
  }

  @Override
  public StagePoint position() {
    return aligned(this::confirmPosition);
  }

  @Override
  public boolean isAtRest() {
    channel.catchUp();
    return !channel.status().isMoving();
  }

  @Override
  public void sendHalt() {
    if (activity != Activity.RESTING) {
      // Homing ignores a hold, so it takes a reset.
      link.send(activity == Activity.HOMING ? "\030" : "!");
    }
  }

  @Override
  public void stop() {
    // Only a reset ends a hold, so a controller that reports rest is left as it is.
    if (activity == Activity.RESTING && isAtRest()) {
      return;
    }
    lostInStopping = true;
    // Homing ignores a hold. A reset in motion loses steps, whether or not an alarm says so.
    Optional<Status> held =
        activity == Activity.HOMING
            ? Optional.empty()
            : channel.hold(configuration.moveAllowance(0, settings.speedMmPerS()));
    Optional<StagePoint> heldAt = held.filter(status -> status.is("Hold")).map(Status::position);
    if (heldAt.isPresent() && channel.startupMove().isPresent()) {
      // A reset would run the start-up block and set the carriage off again, so it stays held.
      start(Activity.RESTING, Duration.ZERO);
      return;
    }
    // One that ignored the hold answers a reset at once, or else the link has to be opened again.
    boolean ignored = held.isEmpty() && activity != Activity.HOMING;
    Status after =
        channel.softReset(settings.timeout().dividedBy(ignored ? 4 : 1)).orElseThrow(link::silent);
    start(Activity.RESTING, Duration.ZERO);
    if (proven != null && after.is("Idle") && heldAt.equals(Optional.of(after.position()))) {
      rest(machinePosition(after));
      misaligned = true;
      lostInStopping = false;
    }
  }

  /** G53 bypasses work offsets, and the modes are restated because any reset changes them. */
  static String moveLine(StagePoint target, double speedMmPerS) {
    return Text.format(
        "G21 G90 G94 G53 G1 X%.4f Y%.4f F%.1f", target.xMm(), target.yMm(), speedMmPerS * 60);
  }

  /** An exchange that was cut short may have left acknowledgements on their way. */
  private StagePoint aligned(Supplier<StagePoint> exchange) {
    if (lostInStopping) {
      throw reconnect("the stage's position was lost in stopping. Connect again.");
    }
    if (misaligned) {
      channel.realign(motionAllowance);
    }
    misaligned = true;
    StagePoint result = exchange.get();
    misaligned = false;
    return result;
  }

  /** A start-up block or FluidNC's after_homing macro may move on from where homing ended. */
  private StagePoint awaitRestAfterHoming() {
    if (channel.startupMove().isPresent() || configuration.dialect() == GrblDialect.FLUIDNC) {
      if (channel.status().is("Alarm")) {
        throw fatal(
            "the stage controller is still in alarm after homing.%s Check its switches, and"
                + " that every axis with a homing section is in a cycle.",
            GrblFailures.saying(channel.takeComplaints()));
      }
      channel.awaitMotionEnd(motionAllowance);
    }
    return awaitIdle(null);
  }

  /** Catches a restart that showed no banner, and anyone else's move. */
  private StagePoint confirmPosition() {
    StagePoint expected = proven;
    if (expected == null) {
      throw unhomed();
    }
    if (pending != null) {
      return finishMove(pending);
    }
    channel.catchUp();
    return awaitIdle(expected);
  }

  /** Unless the controller refuses it, the move may be running, whatever became of the reply. */
  private void queueMove(StagePoint target) {
    int refusalsBefore = channel.refusals();
    try {
      channel.command(moveLine(target, settings.speedMmPerS()));
    } finally {
      pending = channel.refusals() == refusalsBefore ? target : null;
    }
  }

  private StagePoint finishMove(StagePoint target) {
    channel.awaitMotionEnd(motionAllowance);
    return rest(awaitIdle(target));
  }

  /** A first report may predate the question, so only one that persists counts against it. */
  private StagePoint awaitIdle(@Nullable StagePoint expected) {
    for (int reportsLeft = 2; ; reportsLeft--) {
      Status status = channel.status();
      StagePoint reported = machinePosition(status);
      boolean inPlace = expected == null || configuration.agree(reported, expected);
      if (status.is("Idle") && inPlace) {
        return reported;
      }
      if (reportsLeft == 0) {
        throw mismatch(status, reported, expected);
      }
    }
  }

  private DeviceException mismatch(
      Status status, StagePoint reported, @Nullable StagePoint expected) {
    if (expected != null && configuration.agree(reported, ZERO) && !status.is("Hold")) {
      return GrblFailures.restarted();
    }
    return expected != null && status.is("Idle")
        ? displaced(reported, expected)
        : GrblFailures.notIdle(status.state());
  }

  private StagePoint machinePosition(Status status) {
    StagePoint offset = status.inWorkCoordinates() ? channel.workOffset() : ZERO;
    double scale = configuration.mmPerReportUnit();
    return new StagePoint(
        (status.position().xMm() + offset.xMm()) * scale,
        (status.position().yMm() + offset.yMm()) * scale);
  }

  private void start(Activity next, Duration allowance) {
    activity = next;
    motionAllowance = allowance;
  }

  private StagePoint rest(StagePoint reached) {
    start(Activity.RESTING, Duration.ZERO);
    pending = null;
    proven = reached;
    return reached;
  }
}
