package dev.mislab.model.signal;

import dev.mislab.base.Finding;
import dev.mislab.base.Text;
import dev.mislab.math.Decibels;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.commons.math3.stat.StatUtils;

/** What no single snapshot proves but a campaign does. */
final class SignalWarnings {
  /** A reference is weak if it adds this share to the noise, which is 1 dB. */
  private static final double TOLERATED_REFERENCE_NOISE = 0.26;

  private final CaptureLayout layout;
  private final AntennaWatch receivers;
  private final AntennaWatch transmitters;
  private long snapshots;
  private long nulls;
  private long offsets;
  private double offsetSumHz;
  private double snrSum;
  private double referenceSnrSum;

  SignalWarnings(CaptureLayout layout) {
    this.layout = layout;
    double noiseShare = (double) layout.averagedFrames() / layout.totalFrames();
    receivers = new AntennaWatch("receive", layout.rx(), noiseShare / Math.sqrt(layout.tx()));
    transmitters = new AntennaWatch("transmit", layout.tx(), noiseShare / Math.sqrt(layout.rx()));
  }

  /** Notes a snapshot, with the signal-to-noise ratio of each of its entries. */
  void add(Snapshot snapshot, double[][] snr) {
    snapshots++;
    nulls += snapshot.pilotFound() ? 0 : 1;
    offsets += snapshot.carrierOffsetHz() == 0 ? 0 : 1;
    offsetSumHz += snapshot.carrierOffsetHz();
    double[] rows = Arrays.stream(snr).mapToDouble(StatUtils::mean).toArray();
    double[] columns = new double[layout.tx()];
    for (double[] row : snr) {
      Arrays.setAll(columns, t -> columns[t] + row[t] / snr.length);
    }
    snrSum += StatUtils.mean(rows);
    receivers.add(rows);
    transmitters.add(columns);
  }

  void addReference(double snr) {
    referenceSnrSum += snr;
  }

  List<Finding> findings() {
    List<Finding> findings = new ArrayList<>(receivers.findings());
    findings.addAll(transmitters.findings());
    if (layout.referenceChannel().isEmpty() && 2 * offsets > snapshots) {
      findings.add(
          Finding.warning(
              PhaseStability.CARRIER_OFFSET_CODE,
              Text.format(
                  "the carrier is %.0f Hz off, so every snapshot has a random phase: %s",
                  offsetSumHz / offsets, PhaseStability.CAUSE)));
    }
    // The reference's phase error has the variance 1 / (2 SNR), and multiplies the signal.
    if (referenceSnrSum > 0 && snrSum / (2 * referenceSnrSum) > TOLERATED_REFERENCE_NOISE) {
      findings.add(
          Finding.warning(
              "weak_reference",
              Text.format(
                  "the reference channel, %.0f dB above its noise, limits the accuracy of antennas at"
                      + " %.0f dB; make it at least 10 dB stronger than they are",
                  Decibels.of(referenceSnrSum / snapshots), Decibels.of(snrSum / snapshots))));
    }
    if (2 * nulls > snapshots) {
      findings.add(
          Finding.warning(
              "mostly_nulls",
              Text.format(
                  "%d of %d snapshots show no pilot and were kept as nulls; if the patterns do not"
                      + " explain that, raise the transmit power or radio.sync_frames",
                  nulls, snapshots)));
    }
    return findings;
  }
}
