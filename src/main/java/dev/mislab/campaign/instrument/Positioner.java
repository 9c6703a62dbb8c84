package dev.mislab.campaign.instrument;

import static dev.mislab.campaign.instrument.Supervisor.done;

import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.base.StoppedException;
import dev.mislab.campaign.plan.Settings;
import dev.mislab.campaign.plan.TravelCheck;
import dev.mislab.campaign.progress.Event;
import dev.mislab.campaign.progress.Phase;
import dev.mislab.campaign.progress.Role;
import dev.mislab.campaign.progress.RunMonitor.Health;
import dev.mislab.device.DeviceDescription;
import dev.mislab.device.DeviceException;
import dev.mislab.device.LinkCheck;
import dev.mislab.device.LostStepCheck;
import dev.mislab.device.Stage;
import dev.mislab.device.StagePoint;
import dev.mislab.device.Travel;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Puts MS2 on positions, and knows whether it can still be trusted to be there. */
final class Positioner {
  /** How far from a position MS2 may be, as a share of the pitch. */
  private static final double TOLERANCE = 0.02;

  private static final int STOP_ATTEMPTS = 5;

  private final Settings settings;
  private final Stage stage;
  private final Consumer<StagePoint> follower;
  private final Duration settle;
  private final Supervisor supervisor;
  private final InstrumentContext context;
  private @Nullable StagePoint reached;
  private boolean mayBeMoving;
  private volatile @Nullable DeviceException unstopped;

  Positioner(Settings settings, Devices devices, InstrumentContext context) {
    this.settings = settings;
    this.context = context;
    stage = devices.stage();
    follower = devices.placed();
    settle = devices.stageTime().scale(settings.motion().settle());
    supervisor = new Supervisor(Role.STAGE, stage, settings.retry(), context);
  }

  /** Connects, whatever the positions are. Nothing moves. */
  DeviceDescription connect() {
    return supervisor.connect();
  }

  /** Connects again after a failure has voided the position. Nothing moves. */
  void reconnect() {
    byHand(done(supervisor::reconnect));
  }

  /** The travel that the controller reports, if it does. */
  Optional<Travel> travel() {
    return stage.travel();
  }

  /** Connects, and refuses positions outside the travel. Nothing moves. */
  DeviceDescription connect(int[] positions) {
    DeviceDescription description = supervisor.connect();
    TravelCheck.requireStated(settings, positions);
    if (settings.stage().home() && !settings.stage().isScripted()) {
      Optional<Travel> travel = stage.travel();
      if (travel.isEmpty() && settings.motion().travel().isEmpty()) {
        throw new InputException(
            "the stage does not report its travel; give travel_x_mm and travel_y_mm under [stage]");
      }
      travel.ifPresent(t -> TravelCheck.require(settings, positions, t, "the controller's travel"));
    }
    return description;
  }

  /** Homes, if the settings say so. */
  void establish() {
    if (settings.geometry().hasMs2() && settings.stage().home()) {
      call(done(this::home), () -> {});
    }
  }

  /**
   * Moves to a position, and runs {@code meanwhile} while the stage settles. Returns where the
   * stage says it is.
   */
  StagePoint goTo(int position, Runnable meanwhile) {
    context.monitor().headingFor(position);
    StagePoint target = settings.motion().target(settings.geometry(), position);
    StagePoint reported = call(() -> travelThrough(settings.motion().approach(reached, target)));
    reached = target;
    long settledNanos = context.clock().nanoTime() + settle.toNanos();
    meanwhile.run();
    context.monitor().enter(Phase.STAGE_SETTLING);
    context.clock().waitUntil(settledNanos);
    return reported;
  }

  /** Moves through any points and settles. A lost link is a failure, so nothing homes unasked. */
  StagePoint goThrough(List<StagePoint> stops) {
    StagePoint reported = byHand(() -> travelThrough(stops));
    context.monitor().enter(Phase.STAGE_SETTLING);
    context.clock().sleep(settle);
    return reported;
  }

  /** Where the stage says it is. A lost link is a failure here too. */
  StagePoint whereNow() {
    return byHand(() -> passOn(stage.position()));
  }

  /** Whether the stage has stayed on the position of the last {@link #goTo}. */
  boolean hasStayed() {
    context.monitor().enter(Phase.MOVING);
    StagePoint reported = call(() -> passOn(stage.position()));
    StagePoint expected = reached;
    if (expected != null && !isAt(reported, expected)) {
      throw DeviceException.fatal(
          "the stage left %s for %s unasked; make sure that nothing else drives it",
          expected, reported);
    }
    return expected != null;
  }

  /** Compares the step count with the switches, if asked to, and parks. */
  void finish(Consumer<Event> events) {
    if (settings.motion().rehomeAtEnd()) {
      events.accept(lostSteps());
    }
    settings.motion().park().ifPresent(park -> call(() -> travelThrough(List.of(park))));
  }

  /** Stops a move that an interrupt or a failure cut short. */
  void stopIfMoving() {
    if (mayBeMoving) {
      stop();
    }
  }

  /** Returns once the controller has reported rest, whoever set the stage moving. */
  void stop() {
    mayBeMoving = true;
    try {
      stopThroughInterrupts(1);
    } catch (DeviceException e) {
      context.monitor().report(Role.STAGE, Health.FAILED, String.valueOf(e.getMessage()));
      unstopped = e;
      throw e;
    }
    unstopped = null;
    mayBeMoving = false;
  }

  /** Why the last stop failed, until one succeeds. Any thread may ask. */
  Optional<DeviceException> unstopped() {
    return Optional.ofNullable(unstopped);
  }

  /** A carriage that may still be moving matters more than whatever asked for the stop. */
  RuntimeException unlessUnstopped(RuntimeException reason) {
    DeviceException failure = unstopped;
    if (failure == null || failure.equals(reason)) {
      return reason;
    }
    String before = reason instanceof DeviceException ? " Before that: " + reason.getMessage() : "";
    return DeviceException.fatal("%s%s", failure.getMessage(), before).because(reason);
  }

  /** Fails unless the controller answers. It needs no position. */
  void requireAnswer() {
    if (stage instanceof LinkCheck check) {
      byHand(done(check::requireAnswer));
    }
  }

  /** Homes. A lost link is a failure, so nothing sets off after its user has stopped waiting. */
  void homeNow() {
    byHand(done(this::home));
  }

  private Event lostSteps() {
    context.monitor().enter(Phase.HOMING);
    int failuresBefore = supervisor.failures();
    mayBeMoving = true;
    Optional<StagePoint> error =
        stage instanceof LostStepCheck check
            ? call(check::rehomeAndMeasureError)
            : Optional.empty();
    mayBeMoving = false;
    // An attempt that failed may have homed already, which resets the step count.
    if (error.isEmpty() || supervisor.failures() > failuresBefore) {
      return Event.of(
          Role.STAGE,
          Finding.warning(
              "lost_steps_unchecked",
              "rehome_at_end could not tell whether this stage lost steps, so that is unchecked"));
    }
    String found = "re-homing found the step count off by " + error.get();
    return isAt(error.get(), new StagePoint(0, 0))
        ? Event.of(Event.Kind.NOTE, Role.STAGE, found + ", which is within tolerance")
        : Event.of(
            Role.STAGE,
            Finding.error(
                "lost_steps",
                found
                    + ": the stage lost steps, so some positions are wrong; lower speed_mm_s or free"
                    + " the carriage, and measure again"));
  }

  private StagePoint travelThrough(List<StagePoint> stops) {
    context.monitor().enter(Phase.MOVING);
    reached = null;
    mayBeMoving = true;
    StagePoint reported = stops.get(0);
    for (StagePoint stop : stops) {
      reported = passOn(stage.moveTo(stop));
      if (!isAt(reported, stop)) {
        throw DeviceException.fatal(
            "the stage stopped at %s instead of %s; check its steps per millimetre",
            reported, stop);
      }
    }
    mayBeMoving = false;
    return reported;
  }

  /**
   * An interrupt starts the stop again, so that Ctrl-C during a clean-up cannot leave it half done.
   */
  private void stopThroughInterrupts(int attempt) {
    try {
      stage.stop();
    } catch (StoppedException e) {
      try {
        if (attempt == STOP_ATTEMPTS) {
          throw e;
        }
        stopThroughInterrupts(attempt + 1);
      } finally {
        Thread.currentThread().interrupt();
      }
    }
  }

  private StagePoint passOn(StagePoint reported) {
    follower.accept(reported);
    return reported;
  }

  private void home() {
    context.monitor().enter(Phase.HOMING);
    reached = null;
    mayBeMoving = true;
    stage.home();
    mayBeMoving = false;
  }

  /** A step by hand, which may follow any other. A lost link is a failure. */
  private <T> T byHand(Supplier<T> step) {
    context.monitor().enter(Phase.CONNECTING);
    return supervisor.call(step, false, () -> {});
  }

  private <T> T call(Supplier<T> step) {
    return call(step, this::home);
  }

  /** Only a stage that can home may carry on after losing its link. */
  private <T> T call(Supplier<T> step, Runnable restore) {
    return supervisor.call(step, settings.stage().home(), restore);
  }

  boolean isAt(StagePoint reported, StagePoint wanted) {
    return reported.distanceMm(wanted) <= TOLERANCE * settings.pitchMm();
  }
}
