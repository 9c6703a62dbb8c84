package dev.mislab.cli.analysing;

import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.base.Limits;
import dev.mislab.base.Text;
import dev.mislab.cli.console.AnalysisText;
import dev.mislab.cli.console.BaseCommand;
import dev.mislab.cli.options.FrequencyOption;
import dev.mislab.cli.options.OutputFiles;
import dev.mislab.estimate.Verdict;
import dev.mislab.model.StateTable;
import dev.mislab.model.arrays.ArrayFile;
import dev.mislab.model.arrays.PatternFile;
import dev.mislab.model.tables.StateFile;
import dev.mislab.results.Prediction;
import dev.mislab.results.SavedResult;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Optional;
import java.util.OptionalDouble;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "predict",
    description = "Write the Y that a result predicts for other patterns.",
    footer = {
      "",
      "Example:",
      "  mislab predict runs/monday --patterns beams.csv --out beams.npz",
      "  mislab predict result.mat --patterns mine.mat --out predicted.mat"
    })
public final class PredictCommand extends BaseCommand {
  @Parameters(paramLabel = "RESULT", description = "A run folder, or a result file.")
  private Path source;

  @Option(
      names = "--patterns",
      paramLabel = "FILE",
      required = true,
      description = "A .npz or .mat file with C, or a pattern table.")
  private Path patterns;

  @Option(
      names = "--out",
      paramLabel = "FILE",
      required = true,
      description = "Write Y as .npz or .mat.")
  private Path out;

  @Option(
      names = "--phase-bits",
      paramLabel = "N",
      description = "MS1's bits, for a pattern table, if the result does not record its states.")
  private @Nullable Integer phaseBits;

  @Option(
      names = "--states",
      paramLabel = "FILE",
      description =
          "With --phase-bits: the state table behind the C that was fitted, if not evenly spaced.")
  private @Nullable Path states;

  @Mixin private FrequencyOption frequency;
  @Mixin private OutputFiles output;

  @Override
  protected void execute() throws IOException {
    ArrayFile.requireKnownExtension(out);
    output.claimDerived(out, source, patterns);
    SavedResult result = fitting(progress -> SavedResult.read(source, frequency.hz(), progress));
    Prediction prediction = predict(result);
    ArrayFile.write(out, prediction.arrays());
    describe(prediction);
  }

  private Prediction predict(SavedResult result) {
    if (PatternFile.holdsGains(patterns)) {
      refuseIf(
          phaseBits != null || states != null,
          "--phase-bits and --states are for a pattern table, and C needs neither; leave them out");
      return Prediction.ofArrays(result, patterns);
    }
    return Prediction.ofCodebook(result, patterns, stateTable(result));
  }

  private StateTable stateTable(SavedResult result) {
    Integer bits = phaseBits;
    if (bits == null && states == null && result.table().isPresent()) {
      return result.table().get();
    }
    if (bits == null) {
      throw new InputException(
          states != null
              ? "--states needs --phase-bits N as well"
              : source
                  + " does not record MS1's states, which a pattern table needs; give its run folder, or"
                  + " add --phase-bits N, and --states FILE unless they are evenly spaced");
    }
    requireWithin("--phase-bits", bits, 1, Limits.PHASE_BITS);
    return states == null
        ? StateTable.ideal(bits)
        : StateFile.read(
            states, result.model().ms1(), bits, OptionalDouble.empty(), Optional.empty());
  }

  private void describe(Prediction prediction) {
    SavedResult result = prediction.result();
    int count = prediction.patterns().at(0).rows();
    int positions = prediction.positions().length;
    json.setAll(result.summary().put("patterns", count).put("positions", positions));
    if (!result.band().isEmpty()) {
      json.put("frequencies", result.band().size());
    }
    json.put("trustworthy", Finding.trustworthy(prediction.findings()));
    String what =
        result.verdict() == Verdict.UNSOUND ? "DO NOT TRUST this prediction of" : "Predicted";
    table.headline(
        what + " " + Text.count(count, "pattern") + " at " + Text.count(positions, "position"),
        result.simulated());
    AnalysisText.addBand(table, result.frequenciesHz());
    table.row("Verdict", result.verdict().key());
    AnalysisText.addPredictionError(table, result.fit().predictionError());
    table.row(
        "Terms", result.fit().terms().isEmpty() ? "none" : String.join(", ", result.fit().terms()));
    warn(prediction.findings());
    name("out", "Y is in", out);
  }
}
