package dev.mislab.campaign.instrument;

import static dev.mislab.device.DeviceException.retry;

import dev.mislab.base.Deadline;
import dev.mislab.base.InputException;
import dev.mislab.base.StoppedException;
import dev.mislab.campaign.plan.Motion;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.plan.Settings;
import dev.mislab.campaign.plan.TravelCheck;
import dev.mislab.device.DeviceException;
import dev.mislab.device.StagePoint;
import dev.mislab.device.Travel;
import java.util.List;
import java.util.Optional;
import java.util.function.DoubleBinaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The stage, driven by hand. Unlike in a campaign, a failure ends the move and leaves the place
 * unknown: someone may have a hand on the bench, so nothing homes or moves again unasked.
 */
public final class ManualStage {

  private final Settings settings;
  private final Positioner positioner;
  private final Optional<Travel> travel;
  private volatile @Nullable StagePoint place;

  /** The last target, while the carriage stands on it. */
  private volatile @Nullable StagePoint reached;

  private volatile @Nullable String lostBecause;
  private boolean needsReconnection;

  public ManualStage(Instruments instruments) {
    settings = instruments.plan().settings();
    positioner = instruments.positioner();
    travel = findTravel(instruments.plan());
    if (!settings.stage().home()) {
      place = positioner.whereNow();
    }
  }

  /** The limits of every move. Empty if neither the file nor the controller gives any. */
  public Optional<Travel> travel() {
    return travel;
  }

  /**
   * Where the carriage is, if that is known. After a move it is the target, so that rounding to
   * motor steps does not add up over many jogs. Any thread may ask.
   */
  public Optional<StagePoint> place() {
    return Optional.ofNullable(place);
  }

  /** The failure that made the place unknown, until it is known again. Any thread may ask. */
  public Optional<String> lostBecause() {
    return Optional.ofNullable(lostBecause);
  }

  /** Why a stop is unconfirmed, until the controller reports rest. Any thread may ask. */
  public Optional<String> unstopped() {
    return positioner.unstopped().map(DeviceException::getMessage);
  }

  /** Returns once the controller has reported rest, whoever set the stage moving. */
  public void stop() {
    losingPlaceOnFailure(positioner::stop);
    if (place != null) {
      findPlaceAfterStop(place);
    }
  }

  /** Finds how the stage is doing, and repeats a stop that it has not confirmed. */
  public void check() {
    if (place != null) {
      requireUnmoved();
    } else if (unstopped().isPresent()) {
      stop();
    } else {
      positioner.requireAnswer();
    }
  }

  /** Homes. A stage that cannot home returns to its starting mark. */
  public void home() {
    if (!settings.stage().home()) {
      goThrough(List.of(Motion.MARK));
      return;
    }
    place = null;
    reached = null;
    try {
      positioner.stopIfMoving();
      if (needsReconnection) {
        reconnectPromptly();
      }
      // Homing that is cut short leaves some controllers locked until they are connected again.
      needsReconnection = true;
      positioner.homeNow();
      found(positioner.whereNow());
    } catch (RuntimeException failure) {
      throw halted(failure);
    }
  }

  /**
   * Moves and settles, after homing if the place is unknown.
   *
   * @param fullRunUp whether to refuse a run-up against backlash that the travel cuts short
   */
  public void goTo(StagePoint target, boolean fullRunUp) {
    Travel limits = requireInside(target, target.toString());
    List<StagePoint> stops = settings.motion().approach(reached, target);
    if (fullRunUp) {
      requireInside(stops.get(0), "the run-up against backlash at " + stops.get(0));
    }
    if (place == null && settings.stage().home()) {
      home();
    }
    // A run-up lies below its target, so only the lower limits can cut it short.
    goThrough(stops.stream().map(stop -> byAxis(Math::max, stop, limits.min())).toList());
  }

  /** Fails if the stage has restarted, may be moving, or was moved by something else. */
  public void requireUnmoved() {
    positioner.stopIfMoving();
    if (place != null) {
      losingPlaceOnFailure(positioner::whereNow);
    }
  }

  private void losingPlaceOnFailure(Runnable step) {
    try {
      step.run();
    } catch (DeviceException failure) {
      lose(failure);
      throw failure;
    }
  }

  private void goThrough(List<StagePoint> stops) {
    if (place == null) {
      throw new InputException(
          "the stage has lost its place, and with home = false it cannot find it. End mislab control,"
              + " put the carriage on its starting mark, reset the controller there, and start again");
    }
    reached = null;
    try {
      positioner.goThrough(stops);
      reached = stops.get(stops.size() - 1);
      place = reached;
    } catch (RuntimeException failure) {
      lose(failure);
      RuntimeException outcome = halted(failure);
      if (outcome instanceof StoppedException) {
        findPlaceAfterStop(null);
      }
      throw outcome;
    }
  }

  /** Whoever asked for the move may have given up on a controller that was slow to come back. */
  private void reconnectPromptly() {
    Deadline latest = Deadline.after(settings.stage().timeout().multipliedBy(2));
    positioner.reconnect();
    needsReconnection = false;
    if (latest.passed()) {
      throw retry("the stage took so long to connect again that nothing was moved; ask again");
    }
  }

  /** Ends the motion that a failure cut short, and returns what to tell the user. */
  private RuntimeException halted(RuntimeException reason) {
    try {
      if (unstopped().isEmpty()) {
        positioner.stopIfMoving();
      }
    } catch (DeviceException unstopped) {
      reason.addSuppressed(unstopped);
    }
    return positioner.unlessUnstopped(reason);
  }

  /** A place that was known before the stop is kept if the controller still agrees with it. */
  private void findPlaceAfterStop(@Nullable StagePoint known) {
    try {
      StagePoint reported = positioner.whereNow();
      if (known == null || !positioner.isAt(reported, known)) {
        reached = null;
        found(reported);
      }
    } catch (DeviceException lost) {
      lose(lost);
    }
  }

  private void found(StagePoint reported) {
    place = reported;
    lostBecause = null;
    needsReconnection = false;
  }

  private void lose(RuntimeException reason) {
    if (lostBecause == null && reason instanceof DeviceException) {
      lostBecause = reason.getMessage();
    }
    place = null;
    reached = null;
    needsReconnection = true;
  }

  private Travel requireInside(StagePoint point, String what) {
    Travel limits =
        travel.orElseThrow(
            () ->
                new InputException(
                    "the stage's travel is not known; give travel_x_mm and travel_y_mm under [stage]"));
    if (!limits.contains(point)) {
      throw InputException.of("%s is outside the travel (%s), so nothing moved", what, limits);
    }
    return limits;
  }

  private Optional<Travel> findTravel(Plan plan) {
    Optional<Travel> stated =
        settings.stage().isSimulated()
            ? Optional.of(TravelCheck.simulatedTravel(settings))
            : settings.motion().travel();
    if (settings.stage().home()) {
      return Stream.concat(stated.stream(), positioner.travel().stream())
          .reduce(ManualStage::overlap);
    }
    // As in a campaign, a grid that begins on the mark is taken to be within reach.
    return stated.or(() -> Optional.of(plan.extent()).filter(grid -> grid.contains(Motion.MARK)));
  }

  private static Travel overlap(Travel a, Travel b) {
    return new Travel(byAxis(Math::max, a.min(), b.min()), byAxis(Math::min, a.max(), b.max()));
  }

  private static StagePoint byAxis(DoubleBinaryOperator pick, StagePoint a, StagePoint b) {
    return new StagePoint(
        pick.applyAsDouble(a.xMm(), b.xMm()), pick.applyAsDouble(a.yMm(), b.yMm()));
  }
}
