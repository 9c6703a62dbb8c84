package dev.mislab.cli.analysing;

import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.base.Limits;
import dev.mislab.campaign.sim.scene.SceneSettings;
import dev.mislab.cli.console.BaseCommand;
import dev.mislab.cli.console.ProgressDisplay;
import dev.mislab.cli.options.OutputFiles;
import dev.mislab.estimate.model.Method;
import dev.mislab.model.Geometry;
import dev.mislab.results.sweep.Figures;
import dev.mislab.results.sweep.Sweep;
import dev.mislab.results.sweep.Sweep.Point;
import dev.mislab.results.sweep.SweepResult;
import dev.mislab.results.sweep.SweepSetup;
import dev.mislab.results.sweep.SweepSetup.Patterns;
import dev.mislab.results.sweep.TrialExport;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "sweep",
    description = "Compare the estimators with the bound over simulated rooms.",
    sortOptions = false,
    footer = {
      "",
      "Example:",
      "  mislab sweep --slots 32,64 --snr 0,10,20 --method tals,auto --out sweep"
    })
public final class SweepCommand extends BaseCommand {
  private static final int TRIALS = 100;
  private static final int PAPER_TRIALS = 1000;
  private static final int MOST_TRIALS = 1_000_000;
  private static final int MOST_THREADS = 1024;
  private static final int LONGEST_LIST = 200;
  private static final int SNR_LIMIT_DB = (int) SceneSettings.SNR_LIMIT_DB;

  @Option(
      names = "--slots",
      split = ",",
      paramLabel = "S",
      description = "Training slots (default: 32,48,64).")
  private @Nullable List<Integer> slots;

  @Option(
      names = "--snr",
      split = ",",
      paramLabel = "DB",
      description = "SNRs in dB (default: 10).")
  private @Nullable List<Double> snrsDb;

  @Option(
      names = "--method",
      split = ",",
      paramLabel = "M",
      description = "Of auto, structured, tals and bals (default: tals,bals,auto).")
  private @Nullable List<Method> methods;

  @Option(
      names = "--paper",
      description = "Draw the paper's four figures, in place of the three lists.")
  private boolean paper;

  @Option(
      names = "--trials",
      paramLabel = "N",
      description = "Rooms for each point (default: 100, or 1000 with --paper).")
  private @Nullable Integer trials;

  @Option(
      names = "--patterns",
      paramLabel = "KIND",
      description = "dft, hadamard, random or auto (default: dft).")
  private Patterns patterns = Patterns.DFT;

  @Option(
      names = "--phase-bits",
      paramLabel = "N",
      description = "MS1's phase resolution (default: 16).")
  private int phaseBits = Limits.PHASE_BITS;

  @Option(names = "--ms1", paramLabel = "RxC", description = "The fixed layer (default: 8x8).")
  private String ms1 = "8x8";

  @Option(names = "--ms2", paramLabel = "RxC", description = "The movable layer (default: 2x2).")
  private String ms2 = "2x2";

  @Option(names = "--rx", paramLabel = "N", description = "Receive antennas (default: 8).")
  private int rx = 8;

  @Option(names = "--tx", paramLabel = "N", description = "Transmit antennas (default: 4).")
  private int tx = 4;

  @Option(names = "--seed", paramLabel = "N", description = "Chooses the rooms (default: 1).")
  private long seed = 1;

  @Option(
      names = "--threads",
      paramLabel = "N",
      description = "Changes only the time taken (default: all cores).")
  private int threads = Math.min(MOST_THREADS, Runtime.getRuntime().availableProcessors());

  @Option(
      names = "--out",
      paramLabel = "DIR",
      description =
          "Write CSV, JSON and plots here (default: nowhere, or paper-figures with --paper).")
  private @Nullable Path out;

  @Option(
      names = "--export-trials",
      arity = "0..1",
      fallbackValue = "npz",
      paramLabel = "KIND",
      description =
          "Also write each trial's data and truth under --out, as npz or mat (default: npz).")
  private TrialExport.@Nullable Format exportFormat;

  @Mixin private OutputFiles files;

  @Override
  protected void execute() throws IOException {
    requireWithin("--threads", threads, 1, MOST_THREADS);
    Sweep sweep = new Sweep(setup(), points());
    Path folder = out == null && paper ? Path.of("paper-figures") : out;
    if (folder != null) {
      files.claimFolder(folder);
    } else if (exportFormat != null) {
      throw new InputException("--export-trials needs a folder for them; add --out DIR");
    }
    SweepResult result;
    try (TrialExport export =
            folder == null || exportFormat == null
                ? null
                : new TrialExport(folder, exportFormat, sweep);
        ProgressDisplay progress = progress("fits")) {
      result = sweep.run(threads, progress, export);
      if (folder != null) {
        TrialExport.removeEarlier(folder);
      }
      if (export != null) {
        export.finish();
      }
    }
    json.setAll(result.toJson());
    result.toText().lines().forEach(table::line);
    List<String> unwritten = List.of();
    if (folder != null) {
      result.writeTables(folder);
      unwritten = result.writePlots(folder, paper);
      table.line("");
      table.line("Written to " + folder);
    }
    warn(unwritten.stream().map(why -> Finding.warning("plots_not_written", why)).toList());
  }

  private SweepSetup setup() {
    int count = Objects.requireNonNullElse(trials, paper ? PAPER_TRIALS : TRIALS);
    requireWithin("--trials", count, 1, MOST_TRIALS);
    requireWithin("--phase-bits", phaseBits, 1, Limits.PHASE_BITS);
    requireWithin("--rx", rx, 1, Limits.ANTENNAS);
    requireWithin("--tx", tx, 1, Limits.ANTENNAS);
    Geometry geometry = Geometry.parse(ms1, ms2);
    geometry.requireMs2("a sweep");
    return new SweepSetup(geometry, rx, tx, patterns, phaseBits, count, seed);
  }

  private List<Point> points() {
    if (paper) {
      refuseIf(
          slots != null || snrsDb != null || methods != null,
          "--paper has its own slots, SNRs and methods; leave out either it or those lists");
      return Figures.paperPoints();
    }
    List<Integer> counts = listOr("--slots", slots, List.of(32, 48, 64));
    List<Double> levels = listOr("--snr", snrsDb, List.of(10.0));
    counts.forEach(count -> requireWithin("--slots", count, 1, Limits.SLOTS));
    levels.forEach(db -> requireWithin("--snr", db, -SNR_LIMIT_DB, SNR_LIMIT_DB));
    return Point.grid(
        counts,
        levels,
        listOr("--method", methods, List.of(Method.TALS, Method.BALS, Method.AUTO)));
  }

  private static <T> List<T> listOr(String option, @Nullable List<T> given, List<T> fallback) {
    refuseIf(
        given != null && (given.isEmpty() || given.size() > LONGEST_LIST),
        option + " needs from 1 to " + LONGEST_LIST + " values, with commas between");
    return given == null ? fallback : given;
  }
}
