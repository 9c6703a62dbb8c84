package dev.mislab.campaign.sim.stage;

import dev.mislab.base.TimeScale;
import java.util.function.LongSupplier;

/**
 * One linear stage. The controller knows only its step count; the carriage differs from that by
 * where the count was zeroed, by lost steps, by backlash and by ringing. Lengths are millimetres,
 * and times are the device's seconds before scaling.
 */
final class Slide {
  private static final double RINGING_HZ = 20;

  private final StageSimSettings mechanics;
  private final TimeScale timeScale;
  private final LongSupplier nanoClock;
  private final double lowSwitch;
  private final double highSwitch;

  private Ramp ramp = Ramp.STILL;
  private long startNanos;
  private double startCount;
  private double direction;
  private double endSecond;

  /** The nut's true place less the count. */
  private double offset;

  /** How far ahead of the nut the carriage was when this motion began, up to the backlash. */
  private double startSlack;

  Slide(
      StageSimSettings mechanics,
      TimeScale timeScale,
      LongSupplier nanoClock,
      double lowSwitch,
      double highSwitch,
      double start) {
    this.mechanics = mechanics;
    this.timeScale = timeScale;
    this.nanoClock = nanoClock;
    this.lowSwitch = lowSwitch;
    this.highSwitch = highSwitch;
    this.offset = start;
  }

  synchronized double count() {
    return startCount + travelled(second());
  }

  synchronized double speed() {
    double second = second();
    return second < endSecond ? ramp.speedAt(second) : 0;
  }

  synchronized double truePosition() {
    double second = second();
    return startCount + travelled(second) + offset + slack(second) + ringing(second - endSecond);
  }

  /** The count at which the carriage would be at this true place. */
  synchronized double countAt(double truePlace) {
    return truePlace - offset;
  }

  /** The share of the way to a target that is free of limit switches, from 0 to 1. */
  synchronized double freeShare(double targetCount) {
    double from = count() + offset;
    double to = targetCount + offset;
    double reached = Math.max(Math.min(lowSwitch, from), Math.min(Math.max(highSwitch, from), to));
    return reached == to ? 1 : (reached - from) / (to - from);
  }

  /** Starts a move that stops dead after a share of the way, and returns how long it lasts. */
  synchronized double move(double targetCount, double speed, double acceleration, double share) {
    double distance = targetCount - count();
    if (distance == 0) {
      return 0;
    }
    begin(Ramp.fromRest(Math.abs(distance), speed, acceleration), Math.signum(distance), share);
    return endSecond;
  }

  /** Starts braking, and returns how long it lasts. */
  synchronized double brake() {
    if (second() >= endSecond) {
      return 0;
    }
    begin(Ramp.braking(speed(), ramp.acceleration()), direction, 1);
    return endSecond;
  }

  /** Stops dead. */
  synchronized void halt() {
    endSecond = Math.min(endSecond, second());
  }

  /** Changes the count without moving the carriage. */
  synchronized void setCount(double count) {
    double change = count - count();
    startCount += change;
    offset -= change;
  }

  /** Moves the carriage without changing the count. */
  synchronized void slip(double distance) {
    offset += distance;
  }

  private void begin(Ramp next, double nextDirection, double share) {
    double second = second();
    startSlack = slack(second);
    startCount += travelled(second);
    ramp = next;
    direction = nextDirection;
    endSecond = next.secondsTo(share);
    startNanos = nanoClock.getAsLong();
  }

  private double second() {
    return timeScale.factor() == 0 || direction == 0
        ? Double.POSITIVE_INFINITY
        : (nanoClock.getAsLong() - startNanos) / 1e9 / timeScale.factor();
  }

  private double travelled(double second) {
    return direction * ramp.distanceAt(Math.min(second, endSecond));
  }

  private double slack(double second) {
    return Math.max(0, Math.min(mechanics.backlashMm(), startSlack - travelled(second)));
  }

  private double ringing(double sinceArrival) {
    double decaySeconds = mechanics.ringingDecay().toNanos() / 1e9;
    if (sinceArrival <= 0 || sinceArrival >= 30 * decaySeconds) {
      return 0;
    }
    return direction
        * mechanics.ringingMm()
        * Math.exp(-sinceArrival / decaySeconds)
        * Math.sin(2 * Math.PI * RINGING_HZ * sinceArrival);
  }

  /** The distance covered by a motion that speeds up, cruises and brakes to rest. */
  record Ramp(double startSpeed, double peakSpeed, double acceleration, double distance) {
    static final Ramp STILL = new Ramp(0, 0, 1, 0);

    static Ramp fromRest(double distance, double speed, double acceleration) {
      return distance == 0
          ? STILL
          : new Ramp(
              0, Math.min(speed, Math.sqrt(distance * acceleration)), acceleration, distance);
    }

    static Ramp braking(double speed, double acceleration) {
      return speed == 0
          ? STILL
          : new Ramp(speed, speed, acceleration, speed * speed / (2 * acceleration));
    }

    double seconds() {
      if (distance == 0) {
        return 0;
      }
      double brakingSeconds = peakSpeed / acceleration;
      double cruise = distance - risingDistance() - peakSpeed * brakingSeconds / 2;
      return risingSeconds() + cruise / peakSpeed + brakingSeconds;
    }

    double distanceAt(double second) {
      double left = Math.max(0, seconds() - second);
      if (left <= peakSpeed / acceleration) {
        return distance - acceleration * left * left / 2;
      }
      return second < risingSeconds()
          ? (startSpeed + acceleration * second / 2) * second
          : risingDistance() + peakSpeed * (second - risingSeconds());
    }

    double speedAt(double second) {
      double rising = startSpeed + acceleration * second;
      double falling = acceleration * (seconds() - second);
      return Math.max(0, Math.min(peakSpeed, Math.min(rising, falling)));
    }

    /** When this share of the distance has been covered. */
    double secondsTo(double share) {
      double covered = share * distance;
      if (share >= 1 || distance == 0) {
        return seconds();
      }
      if (covered <= risingDistance()) {
        return (Math.sqrt(startSpeed * startSpeed + 2 * acceleration * covered) - startSpeed)
            / acceleration;
      }
      double left = distance - covered;
      return left < peakSpeed * peakSpeed / (2 * acceleration)
          ? seconds() - Math.sqrt(2 * left / acceleration)
          : risingSeconds() + (covered - risingDistance()) / peakSpeed;
    }

    private double risingSeconds() {
      return (peakSpeed - startSpeed) / acceleration;
    }

    private double risingDistance() {
      return (startSpeed + peakSpeed) / 2 * risingSeconds();
    }
  }
}
