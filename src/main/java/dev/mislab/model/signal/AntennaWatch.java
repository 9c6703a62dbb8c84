package dev.mislab.model.signal;

import dev.mislab.base.Finding;
import dev.mislab.base.Text;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Notices an antenna that stays far weaker than its fellows, from the start or from some time. */
final class AntennaWatch {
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
        Text.format(
            "%s antenna %d looks dead%s: its signal is lost in the noise or 20 dB below the others;"
                + " check its cable and gain",
            side, antenna + 1, from == 0 ? "" : " after about " + from + " snapshots"));
  }
}
