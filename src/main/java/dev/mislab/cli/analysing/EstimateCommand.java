package dev.mislab.cli.analysing;

import dev.mislab.base.Text;
import dev.mislab.cli.console.AnalysisText;
import dev.mislab.cli.console.BaseCommand;
import dev.mislab.cli.options.CalibrationOption;
import dev.mislab.cli.options.InputOptions;
import dev.mislab.cli.options.MethodOption;
import dev.mislab.cli.options.OutputFiles;
import dev.mislab.model.arrays.ArrayFile;
import dev.mislab.results.Analysis;
import dev.mislab.results.Input;
import java.io.IOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "estimate",
    description = "Estimate the channels from a run folder or an array file.",
    footer = {
      "",
      "Example:",
      "  mislab estimate runs/monday --method tals --out tals.mat",
      "  mislab estimate data.npz --ms1 8x8 --ms2 2x2 --out result.npz"
    })
public final class EstimateCommand extends BaseCommand {
  @Parameters(
      paramLabel = "INPUT",
      description = "A run folder, finished or not, or a .npz or .mat file with Y and C.")
  private Path source;

  @Option(names = "--out", paramLabel = "FILE", description = "Write the result as .npz or .mat.")
  private @Nullable Path out;

  @Option(
      names = "--states-out",
      paramLabel = "FILE",
      description = "Write MS1's states, as learnt, as a state table for a campaign.")
  private @Nullable Path statesOut;

  @Mixin private InputOptions input;
  @Mixin private MethodOption method;
  @Mixin private CalibrationOption calibration;
  @Mixin private OutputFiles output;

  @Override
  protected void execute() throws IOException {
    if (out != null) {
      ArrayFile.requireKnownExtension(out);
      output.claimDerived(out, source);
    }
    if (statesOut != null) {
      refuseIf(
          ArrayFile.hasKnownExtension(statesOut),
          statesOut + ": a state table is CSV; give a name that ends in .csv");
      output.claimDerived(statesOut, source);
    }
    Input data = input.read(source);
    StatesOutput states = statesOut == null ? null : new StatesOutput(data);
    Analysis analysis = fitting(progress -> calibration.analyse(data, method.method(), progress));
    if (out != null) {
      ArrayFile.write(out, analysis.arrays());
    }
    if (states != null && statesOut != null) {
      analysis = analysis.withFindings(states.write(statesOut, analysis));
    }
    json.setAll(analysis.toJson());
    AnalysisText.add(table, analysis);
    if (input.frequencyHz().isPresent()) {
      table.row("Frequency", Text.gigahertz(analysis.data().carrierHz().orElseThrow()) + " alone");
    }
    if (statesOut != null) {
      json.put("states_out", statesOut.toString());
      table.line("MS1's states are in " + statesOut + "; name it as states under [surface]");
    }
    if (out == null) {
      table.line(
          (statesOut == null ? "Nothing was" : "No arrays were")
              + " written; add --out FILE for the arrays");
    } else {
      name("out", "The results are in", out);
    }
  }
}
