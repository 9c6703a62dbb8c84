package dev.mislab.cli.analysing;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.base.Json;
import dev.mislab.base.Text;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.cli.console.BaseCommand;
import dev.mislab.cli.console.Outcome;
import dev.mislab.cli.console.Table;
import dev.mislab.cli.options.InputOptions;
import dev.mislab.cli.options.OutputFiles;
import dev.mislab.math.Tensor;
import dev.mislab.model.arrays.ArrayFile;
import dev.mislab.model.arrays.MeasurementFile;
import dev.mislab.model.arrays.NamedArrays;
import dev.mislab.results.SnapshotTable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "export",
    description = "Write a run's measurements as arrays or CSV, or convert an array file.",
    footer = {
      "",
      "Example:",
      "  mislab export runs/monday --out monday.npz",
      "  mislab export runs/monday/result.npz --out result.mat"
    })
public final class ExportCommand extends BaseCommand {
  @Parameters(paramLabel = "INPUT", description = "A run folder, or a .npz or .mat file.")
  private Path source;

  @Option(
      names = "--out",
      paramLabel = "FILE",
      required = true,
      description = "The .npz, .mat or .csv file to write.")
  private Path out;

  @Mixin private InputOptions input;
  @Mixin private OutputFiles output;

  @Override
  protected Outcome execute() throws IOException {
    if (Text.lower(out.toString()).endsWith(".csv")) {
      return exportTable();
    }
    ArrayFile.requireKnownExtension(out);
    output.claimDerived(out, List.of(source));
    return Files.isDirectory(source) || input.anyGiven() ? exportMeasurement() : convert();
  }

  private Outcome exportTable() throws IOException {
    if (Files.isRegularFile(source) || input.anyGiven()) {
      throw new InputException(
          "a .csv table is made from a run folder's journal; give a run folder and no option on reading it, or write .npz or .mat");
    }
    RunFolder run = RunFolder.open(source);
    output.claimDerived(out, List.of(source));
    List<Finding> findings = run.findingsOfY();
    long rows = SnapshotTable.write(out, run, findings);
    return outcome(
        Json.object().put("rows", rows), Text.count(rows, "row"), run.simulated(), findings);
  }

  private Outcome exportMeasurement() throws IOException {
    MeasurementFile data = input.read(source).data();
    data.write(out);
    Tensor y = data.measurement().y();
    int[] shape = {y.rx(), y.tx(), y.slots(), y.positions()};
    ObjectNode json = Json.object().put("snapshots", y.slots() * y.positions());
    json.set("shape", Json.tree(shape));
    String what =
        Text.format("Y (%d x %d x %d x %d) and C", shape[0], shape[1], shape[2], shape[3]);
    return outcome(json, what, data.simulated(), data.findings());
  }

  private Outcome convert() throws IOException {
    ArrayFile file = ArrayFile.read(source);
    List<Finding> findings = new ArrayList<>();
    NamedArrays arrays = file.all(why -> findings.add(Finding.warning("array_left_out", why)));
    if (arrays.names().isEmpty()) {
      throw new InputException(
          source
              + " holds no array to convert"
              + (findings.isEmpty() ? "" : ": " + findings.get(0).message()));
    }
    boolean simulated = file.has("simulated") && file.flag("simulated");
    ArrayFile.write(out, arrays);
    ObjectNode json = Json.object().set("arrays", Json.tree(arrays.names()));
    return outcome(json, String.join(", ", arrays.names()), simulated, findings);
  }

  private Outcome outcome(ObjectNode json, String what, boolean simulated, List<Finding> findings) {
    json.put("out", out.toString()).put("simulated", simulated);
    Finding.writeTo(json, findings);
    Table table = new Table();
    table.line("Wrote " + what + " to " + out + (simulated ? " (SIMULATED data)" : ""));
    table.findings(findings);
    return Outcome.done(json, table.toString());
  }
}
