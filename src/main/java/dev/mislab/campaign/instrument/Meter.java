package dev.mislab.campaign.instrument;

import dev.mislab.base.Finding;
import dev.mislab.campaign.instrument.Sounding.Measured;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.plan.Settings;
import dev.mislab.device.Device;
import dev.mislab.device.DeviceDescription;
import dev.mislab.device.GainReader;
import dev.mislab.device.Receiver;
import dev.mislab.model.signal.Snapshot;
import java.util.List;
import java.util.Optional;

/** Gives the complex gains of the channel as it is now: from a radio's pilots, or from a reader. */
sealed interface Meter permits RadioMeter, ReaderMeter {
  /**
   * The phrases in which meters differ.
   *
   * @param noSignal a measurement held only noise
   * @param noPhase why snapshots share no phase
   * @param toGetPhase a sentence on how to give them one
   * @param queue who may be serving old data
   * @param queueRemedy what must be done about that
   */
  record Words(
      String noSignal, String noPhase, String toGetPhase, String queue, String queueRemedy) {}

  static Meter of(
      Device receiver, Supervisor supervisor, Settings settings, InstrumentContext context) {
    return receiver instanceof GainReader reader
        ? new ReaderMeter(reader, supervisor, settings, context)
        : new RadioMeter((Receiver) receiver, settings.radio(), context);
  }

  /**
   * Call once, when the device has first answered. Returns the plan with the sizes that it gives.
   *
   * @param latchAny is run before a trial reading
   */
  Plan connected(DeviceDescription description, Plan plan, Runnable latchAny);

  /**
   * Measures. The result is empty if the same pattern has to be measured again first.
   *
   * @param pattern the checksum of the latched pattern
   * @param taken may be run once the pattern is no longer needed, if much work is left
   */
  Optional<Measured> read(String requestId, long pattern, Runnable taken);

  /** Whether two snapshots are the same, as far as this meter can tell. */
  ChiSquare chiSquare();

  /** What its measurements need beyond the checks for stale data that all get. */
  Optional<SweepCheck> sweepCheck();

  /** Whether it tells a signal from silence by the very data that Y is made of. */
  boolean hearsInY();

  /** Says why, if these repeats of one pattern share no phase. */
  Optional<Finding> randomPhase(List<Snapshot> repeats);

  /** How often the device has restarted in a way that may change its gains. */
  long restarts();

  /** For a device that seems to restart with every measurement. */
  void ignoreRestarts();

  /** Drops what earlier measurements showed of the signal, as when an antenna has been moved. */
  void forgetSignal();

  /**
   * What it has noticed about the signal so far.
   *
   * @param phaseNoted leaves out what matters only to a common phase
   */
  List<Finding> findings(boolean phaseNoted);

  Words words();
}
