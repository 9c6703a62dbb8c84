package dev.mislab.device.captureservice;

import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Deque;

/**
 * The least lag of a stream, at which no queue holds it. A message's lag is its time of arrival on
 * the monotonic clock, less the length of all samples up to its end.
 *
 * <p>A backlog, an unseen loss and a slow crystal all raise the lag. A backlog grows, drains or
 * overflows, since nothing but the radio runs at exactly the sample rate. So the floor rises only
 * as fast as a crystal can drift, or to a lag that has stayed level for seconds with no gap.
 */
final class ArrivalFloor {
  /** How long a lag must stay level before it is taken for lost samples. */
  static final int LEVEL_SECONDS = 8;

  /** How far the radio's clock may be off: ten times as far as a poor crystal is. */
  static final double DRIFT = 1e-3;

  /** How much the least lags of those seconds may differ, by drift and jitter. */
  private static final double LEVEL_S = 0.01;

  /** A second whose least lag is this close to the floor had no backlog. */
  private static final double PROMPT_S = 0.005;

  /** A smaller rise is put down to drift. */
  private static final double LEAST_LOSS_S = 0.02;

  /** The floor falls faster than this only when the stream began with a backlog. */
  private static final double DRAIN_RATE = 0.01;

  /** Time for the promptest message to come. */
  private static final double WARM_UP_S = 0.5;

  private static final double MOST_UNSEEN_DRIFT_S = 0.05;

  private final Deque<Double> leastLagsS = new ArrayDeque<>();
  private final double startS;
  private double secondStartS;
  private double leastLagS = Double.POSITIVE_INFINITY;
  private double floorS = Double.POSITIVE_INFINITY;
  private double lagS;
  private double lastArrivalS;
  private double lastPromptS;
  private double lastFallS;

  /** Follows the floor down, no faster than {@link #DRAIN_RATE}. */
  private double trailingFloorS = Double.POSITIVE_INFINITY;

  /** How much of the backlog is known to be no loss. */
  private double provenBacklogS;

  ArrivalFloor(double startS) {
    this.startS = startS;
    secondStartS = startS;
    lastArrivalS = startS;
    lastPromptS = startS;
    lastFallS = startS;
  }

  /** Notes a message, and returns how many seconds of samples prove to have been lost unseen. */
  double arrived(double arrivalS, double messageLagS) {
    lagS = messageLagS;
    floorS = Math.min(floorS, lagS);
    provenBacklogS = Math.min(provenBacklogS, backlogS());
    trailingFloorS = Math.max(floorS, trailingFloorS - DRAIN_RATE * (arrivalS - lastArrivalS));
    if (trailingFloorS - floorS > LEVEL_S) {
      trailingFloorS = floorS;
      lastFallS = arrivalS;
    }
    lastArrivalS = arrivalS;
    leastLagS = Math.min(leastLagS, lagS);
    return arrivalS - secondStartS < 1 ? 0 : endSecond();
  }

  /** Notes a gap. A full queue that drops messages has a level lag too. */
  void broke() {
    leastLagsS.clear();
  }

  /**
   * Notes a loss that the radio reports just before a message of this lag. Returns false if the
   * message came too soon for so long a loss, which means that the radio's clock was set.
   */
  boolean lost(double lostS, double messageLagS) {
    if (lostS < -LEVEL_S || floorS + lostS > messageLagS + LEVEL_S) {
      return false;
    }
    floorS += Math.max(0, lostS);
    leastLagS += Math.max(0, lostS);
    return true;
  }

  void proveBacklog(double seconds) {
    provenBacklogS = seconds;
  }

  double floorS() {
    return floorS;
  }

  /** How much later than the promptest messages the last one came. */
  double backlogS() {
    return lagS - floorS;
  }

  /**
   * How much slower the path may have become since the stream began. A change of milliseconds
   * cannot be told from drift, which the floor follows from its second whole second on.
   */
  double latencyUncertaintyS() {
    return Math.min(LEVEL_S, DRIFT * Math.max(0, lastArrivalS - startS - 2));
  }

  /** How far a fast crystal may have lowered the floor while a backlog hid it. */
  double unseenDriftS() {
    return Math.min(MOST_UNSEEN_DRIFT_S, DRIFT * Math.max(0, lastArrivalS - lastPromptS - 1));
  }

  double lastArrivalS() {
    return lastArrivalS;
  }

  /** Whether the floor has been found. Until then, even the promptest message may be old. */
  boolean isSettled() {
    return lastArrivalS >= lastFallS + WARM_UP_S;
  }

  private double endSecond() {
    double latestS = leastLagS;
    secondStartS = lastArrivalS;
    leastLagS = Double.POSITIVE_INFINITY;
    leastLagsS.addLast(latestS);
    if (leastLagsS.size() > LEVEL_SECONDS) {
      leastLagsS.removeFirst();
    }
    if (latestS - floorS < PROMPT_S) {
      raiseTo(Math.min(latestS, floorS + DRIFT));
      return 0;
    }
    double levelS = Collections.min(leastLagsS);
    if (leastLagsS.size() < LEVEL_SECONDS || Collections.max(leastLagsS) - levelS > LEVEL_S) {
      return 0;
    }
    // Tags come from the radio's crystal too, so what they prove may be drift.
    boolean mayBeDrift = provenBacklogS <= PROMPT_S + DRIFT * (lastArrivalS - lastPromptS);
    double riseS = levelS - floorS - (mayBeDrift ? 0 : provenBacklogS);
    if (mayBeDrift) {
      raiseTo(levelS);
    } else if (riseS >= LEAST_LOSS_S) {
      floorS += riseS;
    }
    return riseS < LEAST_LOSS_S ? 0 : riseS;
  }

  private void raiseTo(double newFloorS) {
    floorS = Math.max(floorS, newFloorS);
    lastPromptS = lastArrivalS;
  }
}
