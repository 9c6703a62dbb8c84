package dev.mislab.model.signal;

import dev.mislab.base.Finding;
import dev.mislab.math.Decibels;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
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
              "the carrier is %.0f Hz off, so every snapshot has a random phase: %s",
              offsetSumHz / offsets,
              PhaseStability.CAUSE));
    }
    // The reference's phase error has the variance 1 / (2 SNR), and multiplies the signal.
    if (referenceSnrSum > 0 && snrSum / (2 * referenceSnrSum) > TOLERATED_REFERENCE_NOISE) {
      findings.add(
          Finding.warning(
              "weak_reference",
              "the reference channel, %.0f dB above its noise, limits the accuracy of antennas at"
                  + " %.0f dB; make it at least 10 dB stronger than they are",
              Decibels.of(referenceSnrSum / snapshots),
              Decibels.of(snrSum / snapshots)));
    }
    if (2 * nulls > snapshots) {
      findings.add(
          Finding.warning(
              "mostly_nulls",
              "%d of %d snapshots show no pilot and were kept as nulls; if the patterns do not"
                  + " explain that, raise the transmit power or radio.sync_frames",
              nulls,
              snapshots));
    }
    return findings;
  }

  /**
   * Notices an antenna that stays far weaker than its fellows, from the start or from some time.
   */
  private static final class AntennaWatch {
    private static final int WINDOW = 128;
    private static final int SHORTEST_WINDOW = 16;

    /** 20 dB below the typical antenna. */
    private static final double DEAD_SHARE = 0.01;

    private static final double DEVIATIONS = 3;

    private final String side;
    private final double snrDeviation;
    private final double[] sums;
    private final Map<Integer, Long> deadFrom = new TreeMap<>();
    private long snapshots;
    private int inWindow;

    /** The deviation is that of one snapshot's SNR estimate for an antenna with only noise. */
    AntennaWatch(String side, int antennas, double snrDeviation) {
      this.side = side;
      this.snrDeviation = snrDeviation;
      sums = new double[antennas];
    }

    void add(double[] snr) {
      Arrays.setAll(sums, antenna -> sums[antenna] + snr[antenna]);
      snapshots++;
      if (++inWindow == WINDOW) {
        noteDead(deadFrom);
        Arrays.fill(sums, 0);
        inWindow = 0;
      }
    }

    List<Finding> findings() {
      Map<Integer, Long> dead = new TreeMap<>(deadFrom);
      if (inWindow >= SHORTEST_WINDOW) {
        noteDead(dead);
      }
      return dead.entrySet().stream().map(e -> warning(e.getKey(), e.getValue())).toList();
    }

    private void noteDead(Map<Integer, Long> dead) {
      double typical = Arrays.stream(sums).sorted().toArray()[3 * sums.length / 4];
      double margin = DEVIATIONS * snrDeviation * Math.sqrt(inWindow);
      for (int antenna = 0; antenna < sums.length; antenna++) {
        // Where noise hides a 20 dB gap, no sign of life beside clearly live antennas must do.
        if (typical > 10 * margin && sums[antenna] < Math.max(margin, DEAD_SHARE * typical)) {
          dead.putIfAbsent(antenna, snapshots - inWindow);
        }
      }
    }

    private Finding warning(int antenna, long from) {
      return Finding.warning(
          "weak_antenna",
          "%s antenna %d looks dead%s: its signal is lost in the noise or 20 dB below the others;"
              + " check its cable and gain",
          side,
          antenna + 1,
          from == 0 ? "" : " after about " + from + " snapshots");
    }
  }
}
