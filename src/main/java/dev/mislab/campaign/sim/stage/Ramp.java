package dev.mislab.campaign.sim.stage;

/** The distance covered by a motion that speeds up, cruises and brakes to rest. */
record Ramp(double startSpeed, double peakSpeed, double acceleration, double distance) {
  static final Ramp STILL = new Ramp(0, 0, 1, 0);

  static Ramp fromRest(double distance, double speed, double acceleration) {
    return distance == 0
        ? STILL
        : new Ramp(0, Math.min(speed, Math.sqrt(distance * acceleration)), acceleration, distance);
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
