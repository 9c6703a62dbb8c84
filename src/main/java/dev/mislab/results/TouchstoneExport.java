package dev.mislab.results;

import dev.mislab.base.AtomicFile;
import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.base.StoppedException;
import dev.mislab.base.Text;
import dev.mislab.campaign.plan.GainShape;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.campaign.store.StoredSnapshot;
import dev.mislab.device.Gains;
import dev.mislab.math.Complex;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * Writes each snapshot of a run as a Touchstone file of version 1, with its pattern in a comment.
 */
public final class TouchstoneExport {
  private static final Pattern OWN_FILE = Pattern.compile("position\\d{4}-slot\\d{5}\\.s\\d+p");

  /** The format allows so many values on a line. */
  private static final int PER_LINE = 4;

  private final RunFolder run;
  private final int[] chosen;

  /** Which antenna pair each S-parameter is, by its two ports from 1. */
  private final Map<List<Integer>, int[]> pairs = new LinkedHashMap<>();

  private final int ports;

  /** Refuses a run that has no frequencies or no phases. */
  public TouchstoneExport(RunFolder run, OptionalDouble onlyHz) {
    this.run = run;
    GainShape shape = run.settings().gainShape();
    if (shape.frequenciesHz().length == 0 || !shape.hasPhase()) {
      throw new InputException(
          run.path()
              + " holds no complex gains over frequency, which Touchstone needs; write .npz, .mat or .csv");
    }
    chosen = SnapshotTable.chosen(run.plan(), onlyHz);
    for (int r = 0; r < shape.rx(); r++) {
      for (int t = 0; t < shape.tx(); t++) {
        pairs.put(portsOf(r, t), new int[] {r, t});
      }
    }
    ports =
        pairs.keySet().stream().flatMap(List::stream).mapToInt(port -> port).max().orElseThrow();
  }

  /** Returns the number of files. Those of an earlier export are removed. */
  public int write(Path folder, List<Finding> findings) throws IOException {
    List<StoredSnapshot> snapshots = SnapshotTable.snapshots(run);
    for (Path earlier : AtomicFile.named(folder, OWN_FILE)) {
      Files.delete(earlier);
    }
    String caution =
        (run.simulated() ? " (SIMULATED data)" : "")
            + (Finding.trustworthy(findings) ? "" : " DO NOT TRUST: a fault spoiled this run");
    int position = -1;
    int[][] states = {};
    for (StoredSnapshot stored : snapshots) {
      StoppedException.throwIfInterrupted();
      states =
          stored.position() == position ? states : run.plan().schedule().states(stored.position());
      position = stored.position();
      String name =
          Text.format("position%04d-slot%05d.s%dp", position + 1, stored.slot() + 1, ports);
      Files.writeString(
          folder.resolve(name), "! mislab" + caution + "\n" + text(stored, states[stored.slot()]));
    }
    return snapshots.size();
  }

  /** An analyser's own ports. Otherwise the transmit antennas come first. */
  private List<Integer> portsOf(int r, int t) {
    return run.settings()
        .analyser()
        .map(analyser -> analyser.parameters().get(r).get(t))
        .map(name -> List.of(name.charAt(1) - '0', name.charAt(2) - '0'))
        .orElse(List.of(run.settings().tx() + r + 1, t + 1));
  }

  private String text(StoredSnapshot stored, int[] states) {
    StringBuilder text = new StringBuilder();
    text.append("! time: ").append(stored.time());
    text.append("\n! states: ")
        .append(Arrays.stream(states).mapToObj(Integer::toString).collect(Collectors.joining(" ")));
    text.append("\n! measured:");
    pairs
        .keySet()
        .forEach(ends -> text.append(" S").append(ends.get(0)).append(',').append(ends.get(1)));
    text.append("; the others are written as 0\n# Hz S RI R 50\n");
    Gains gains = stored.gains();
    for (int f : chosen) {
      text.append(Text.plain(gains.frequenciesHz()[f]));
      for (int i = 0; i < ports * ports; i++) {
        // Two ports go column by column on one line, and more go row by row.
        int row = ports == 2 ? i % 2 : i / ports;
        int column = ports == 2 ? i / 2 : i % ports;
        int[] pair = pairs.get(List.of(row + 1, column + 1));
        Complex value = pair == null ? Complex.ZERO : gains.values().get(f).get(pair[0], pair[1]);
        text.append(ports > 2 && i > 0 && column % PER_LINE == 0 ? "\n " : " ");
        text.append((float) value.re()).append(' ').append((float) value.im());
      }
      text.append('\n');
    }
    return text.toString();
  }
}
