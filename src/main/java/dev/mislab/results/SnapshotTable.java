package dev.mislab.results;

import dev.mislab.base.Finding;
import dev.mislab.campaign.plan.Codebook;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.campaign.store.StoredSnapshot;
import dev.mislab.device.StagePoint;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.model.Band;
import dev.mislab.model.tables.TidyCsv;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.OptionalDouble;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A run's complete positions as a tidy table: one row for each snapshot, frequency and antenna
 * pair.
 */
public final class SnapshotTable {
  private static final List<String> HEADINGS =
      List.of(
          "position",
          "x_mm",
          "y_mm",
          "slot",
          "pattern",
          "repeat",
          "azimuth_deg",
          "check",
          "time",
          "rx",
          "tx",
          "re",
          "im",
          "power_db",
          "phase_deg",
          "noise_variance",
          "simulated",
          "trustworthy",
          "name");

  private final Plan plan;
  private final List<Object> constants = new ArrayList<>();

  /** Empty if the run has no axis of frequencies. */
  private final double[] frequenciesHz;

  private final int[] chosen;

  private SnapshotTable(Plan plan, OptionalDouble onlyHz) {
    this.plan = plan;
    frequenciesHz = plan.settings().gainShape().frequenciesHz();
    chosen = chosen(plan, onlyHz);
  }

  /** All frequencies, or the one nearest. */
  static int[] chosen(Plan plan, OptionalDouble onlyHz) {
    return onlyHz.isPresent()
        ? new int[] {
          Band.nearest(plan.settings().gainShape().frequenciesHz(), onlyHz.getAsDouble())
        }
        : IntStream.range(0, plan.settings().points()).toArray();
  }

  /** Those of the complete positions, by position and then by slot. */
  static List<StoredSnapshot> snapshots(RunFolder run) {
    run.requireCompletePosition();
    Set<Integer> complete = Set.copyOf(run.completePositions());
    return run.allSnapshots().stream()
        .filter(stored -> complete.contains(stored.position()))
        .sorted(
            Comparator.comparingInt(StoredSnapshot::position)
                .thenComparingInt(StoredSnapshot::slot))
        .toList();
  }

  /** Returns the number of rows. {@code findings} are the run's. */
  public static long write(Path file, RunFolder run, OptionalDouble onlyHz, List<Finding> findings)
      throws IOException {
    List<StoredSnapshot> snapshots = snapshots(run);
    SnapshotTable table = new SnapshotTable(run.plan(), onlyHz);
    List<String> headings = new ArrayList<>(HEADINGS);
    if (table.frequenciesHz.length > 0) {
      headings.add(headings.indexOf("rx"), "frequency_hz");
    }
    table.constants.addAll(
        List.of(run.simulated(), Finding.trustworthy(findings), run.settings().name()));
    run.notes()
        .values()
        .forEach(
            (name, text) -> {
              headings.add("note_" + name);
              table.constants.add(isPlainNumber(text) ? new BigDecimal(text) : text);
            });
    TidyCsv.write(file, headings, snapshots.stream().flatMap(table::rows));
    return (long) snapshots.size()
        * table.chosen.length
        * run.settings().rx()
        * run.settings().tx();
  }

  /** Such a note stays a number; as text, its minus sign would need an apostrophe. */
  private static boolean isPlainNumber(String text) {
    return text.matches("-?(0|[1-9][0-9]{0,14})(\\.[0-9]{1,15})?");
  }

  private Stream<List<Object>> rows(StoredSnapshot stored) {
    List<Object> place = place(stored);
    List<ComplexMatrix> gains = stored.gains().values();
    double[] noise = stored.noiseVariances();
    List<List<Object>> rows = new ArrayList<>();
    for (int f : chosen) {
      ComplexMatrix y = gains.get(f);
      for (int pair = 0; pair < y.rows() * y.columns(); pair++) {
        int r = pair % y.rows();
        int t = pair / y.rows();
        Complex value = y.get(r, t);
        List<Object> row = new ArrayList<>(place);
        row.addAll(frequenciesHz.length > 0 ? List.of(frequenciesHz[f]) : List.of());
        row.addAll(
            List.of(
                r + 1,
                t + 1,
                value.re(),
                value.im(),
                Decibels.of(value.power()),
                Math.toDegrees(value.phaseRad()),
                noise[f] > 0 ? noise[f] : Double.NaN));
        row.addAll(constants);
        rows.add(row);
      }
    }
    return rows.stream();
  }

  private List<Object> place(StoredSnapshot stored) {
    int slot = stored.slot();
    boolean check = slot >= plan.schedule().slots();
    int patterns = plan.schedule().slots() / plan.repeats();
    int pattern = check ? slot : slot % patterns;
    List<Double> azimuths = plan.codebook().map(Codebook::azimuthsDeg).orElse(List.of());
    StagePoint target = plan.settings().motion().target(plan.geometry(), stored.position());
    boolean staged = plan.geometry().hasMs2();
    return List.of(
        stored.position() + 1,
        staged ? target.xMm() : Double.NaN,
        staged ? target.yMm() : Double.NaN,
        slot + 1,
        pattern + 1,
        check ? 1 : slot / patterns + 1,
        azimuths.isEmpty() ? Double.NaN : azimuths.get(pattern),
        check,
        stored.time().toString());
  }
}
