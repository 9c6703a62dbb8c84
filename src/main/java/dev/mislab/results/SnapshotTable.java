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
import dev.mislab.model.arrays.Notes;
import dev.mislab.model.tables.TidyCsv;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A run's complete positions as a tidy table: one row for each snapshot and antenna pair. */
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

  private SnapshotTable(Plan plan) {
    this.plan = plan;
  }

  /** Returns the number of rows. {@code findings} are the run's. */
  public static long write(Path file, RunFolder run, List<Finding> findings) throws IOException {
    run.requireCompletePosition();
    SnapshotTable table = new SnapshotTable(run.plan());
    List<String> headings = new ArrayList<>(HEADINGS);
    table.constants.addAll(
        List.of(run.simulated(), Finding.trustworthy(findings), run.settings().name()));
    Notes.in(run.latestSettings())
        .values()
        .forEach(
            (name, text) -> {
              headings.add("note_" + name);
              table.constants.add(isPlainNumber(text) ? new BigDecimal(text) : text);
            });
    Set<Integer> complete = Set.copyOf(run.completePositions());
    List<StoredSnapshot> snapshots =
        run.allSnapshots().stream()
            .filter(stored -> complete.contains(stored.position()))
            .sorted(
                Comparator.comparingInt(StoredSnapshot::position)
                    .thenComparingInt(StoredSnapshot::slot))
            .toList();
    TidyCsv.write(file, headings, snapshots.stream().flatMap(table::rows));
    return (long) snapshots.size() * run.settings().radio().rx() * run.settings().radio().tx();
  }

  /** Such a note stays a number; as text, its minus sign would need an apostrophe. */
  private static boolean isPlainNumber(String text) {
    return text.matches("-?(0|[1-9][0-9]{0,14})(\\.[0-9]{1,15})?");
  }

  private Stream<List<Object>> rows(StoredSnapshot stored) {
    List<Object> place = place(stored);
    ComplexMatrix y = stored.y();
    return IntStream.range(0, y.rows() * y.columns())
        .mapToObj(
            pair -> {
              int r = pair % y.rows();
              int t = pair / y.rows();
              Complex value = y.get(r, t);
              List<Object> row = new ArrayList<>(place);
              row.addAll(
                  List.of(
                      r + 1,
                      t + 1,
                      value.re(),
                      value.im(),
                      Decibels.of(value.power()),
                      Math.toDegrees(value.phaseRad()),
                      stored.noiseVariance()));
              row.addAll(constants);
              return row;
            });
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
