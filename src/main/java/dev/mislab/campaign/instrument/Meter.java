package dev.mislab.campaign.instrument;

import dev.mislab.base.Finding;
import dev.mislab.campaign.instrument.Sounding.Measured;
import dev.mislab.device.DeviceDescription;
import dev.mislab.model.signal.Snapshot;
import java.util.List;
import java.util.Optional;

/** Gives the complex gains of the channel as it is now: from a radio's pilots, or from a reader. */
sealed interface Meter permits RadioMeter, ReaderMeter {
  /** Call once, when the device has first answered. */
  void connected(DeviceDescription description);

  /**
   * Measures. The result is empty if the same pattern has to be measured again first.
   *
   * @param pattern the checksum of the latched pattern
   * @param taken may be run once the pattern is no longer needed, if much work is left
   */
  Optional<Measured> read(String requestId, long pattern, Runnable taken);

  /** Whether two snapshots are the same, as far as this meter can tell. */
  ChiSquare chiSquare();

  /** Says why, if these repeats of one pattern share no phase. */
  Optional<Finding> randomPhase(List<Snapshot> repeats);

  /** How often the device has restarted in a way that may change its gains. */
  long restarts();

  /** Drops what earlier measurements showed of the signal, as when an antenna has been moved. */
  void forgetSignal();

  /** What it has noticed about the signal so far. */
  List<Finding> findings();

  /** Its words for a measurement that holds only noise. */
  String noSignal();
}
