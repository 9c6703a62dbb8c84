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
    double second = second();
    startSlack = slack(second);
    startCount += travelled(second);
    ramp = Ramp.fromRest(Math.abs(distance), speed, acceleration);
    direction = Math.signum(distance);
    endSecond = ramp.secondsTo(share);
    startNanos = nanoClock.getAsLong();
    return endSecond;
  }

  /** Starts braking, and returns how long it lasts. */
  synchronized double brake() {
    double second = second();
    if (second >= endSecond) {
      return 0;
    }
    // The same motion, had it been meant to end where braking from here does.
    double speed = ramp.speedAt(second);
    double distance = ramp.distanceAt(second) + speed * speed / (2 * ramp.acceleration());
    ramp = Ramp.fromRest(distance, ramp.peakSpeed(), ramp.acceleration());
    endSecond = ramp.seconds();
    return endSecond - second;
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

  /** A motion that speeds up from rest, cruises, and brakes to rest at the same rate. */
  record Ramp(double peakSpeed, double acceleration, double distance) {
    static final Ramp STILL = new Ramp(1, 1, 0);

    static Ramp fromRest(double distance, double speed, double acceleration) {
      return new Ramp(Math.min(speed, Math.sqrt(distance * acceleration)), acceleration, distance);
    }

    double seconds() {
      return distance == 0 ? 0 : distance / peakSpeed + peakSpeed / acceleration;
    }

    /** The second half of the motion mirrors the first. */
    double distanceAt(double second) {
      if (second > seconds() / 2) {
        return distance - distanceAt(Math.max(0, seconds() - second));
      }
      double speed = speedAt(second);
      return speed * (second - speed / acceleration / 2);
    }

    double speedAt(double second) {
      return Math.min(peakSpeed, acceleration * Math.min(second, seconds() - second));
    }

    /** When this share of the distance has been covered. */
    double secondsTo(double share) {
      if (share > 0.5) {
        return seconds() - secondsTo(1 - share);
      }
      return fromRest(2 * share * distance, peakSpeed, acceleration).seconds() / 2;
    }
  }
}
