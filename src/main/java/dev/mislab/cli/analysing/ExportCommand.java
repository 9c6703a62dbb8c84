package dev.mislab.cli.analysing;

import dev.mislab.base.Finding;
import dev.mislab.base.Json;
import dev.mislab.base.Text;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.cli.console.BaseCommand;
import dev.mislab.cli.options.InputOptions;
import dev.mislab.cli.options.OutputFiles;
import dev.mislab.math.Tensor;
import dev.mislab.model.arrays.ArrayFile;
import dev.mislab.model.arrays.MeasurementFile;
import dev.mislab.model.arrays.NamedArrays;
import dev.mislab.results.Input;
import dev.mislab.results.RunArrays;
import dev.mislab.results.SnapshotTable;
import dev.mislab.results.TouchstoneExport;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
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
      description = "The .npz, .mat or .csv file to write, or a folder for --touchstone.")
  private Path out;

  @Option(
      names = "--touchstone",
      description = "Write one Touchstone file a snapshot, into the folder that --out names.")
  private boolean touchstone;

  @Mixin private InputOptions input;
  @Mixin private OutputFiles output;

  @Override
  protected void execute() throws IOException {
    if (touchstone || Text.lower(out.toString()).endsWith(".csv")) {
      exportSnapshots();
      return;
    }
    ArrayFile.requireKnownExtension(out);
    output.claimDerived(out, source);
    if (Files.isDirectory(source) || input.anyGiven() || input.frequencyHz().isPresent()) {
      exportMeasurement();
    } else {
      convert();
    }
  }

  private void exportSnapshots() throws IOException {
    refuseIf(
        Files.isRegularFile(source) || input.anyGiven(),
        "a .csv table or Touchstone files are made from a run folder's journal; give a run folder and no option on reading it, or write .npz or .mat");
    RunFolder run = RunFolder.open(source);
    List<Finding> findings = run.findingsOfY();
    if (touchstone) {
      int files =
          new TouchstoneExport(run, input.frequencyHz()).write(output.claimFolder(out), findings);
      json.put("files", files);
      wrote(Text.count(files, "Touchstone file"), run.simulated(), findings);
    } else {
      output.claimDerived(out, source);
      long rows = SnapshotTable.write(out, run, input.frequencyHz(), findings);
      json.put("rows", rows);
      wrote(Text.count(rows, "row"), run.simulated(), findings);
    }
  }

  private void exportMeasurement() throws IOException {
    Input read = input.read(source);
    MeasurementFile data = read.data();
    ArrayFile.write(out, read.run().isPresent() ? RunArrays.of(read) : data.arrays());
    Tensor y = data.band().measurements().get(0).y();
    List<Integer> shape =
        Stream.of(y.rx(), y.tx(), y.slots(), y.positions(), data.band().size())
            .limit(data.band().isSwept() ? 5 : 4)
            .toList();
    json.put("snapshots", y.slots() * y.positions());
    json.set("shape", Json.tree(shape));
    String what =
        shape.stream().map(String::valueOf).collect(Collectors.joining(" x ", "Y (", ") and C"));
    wrote(what, data.simulated(), data.findings());
  }

  private void convert() throws IOException {
    ArrayFile file = ArrayFile.read(source);
    List<Finding> findings = new ArrayList<>();
    NamedArrays arrays = file.all(left -> findings.add(Finding.warning("array_left_out", left)));
    String why = findings.isEmpty() ? "" : ": " + findings.get(0).message();
    refuseIf(arrays.names().isEmpty(), source + " holds no array to convert" + why);
    boolean simulated = file.has("simulated") && file.flag("simulated");
    ArrayFile.write(out, arrays);
    json.set("arrays", Json.tree(arrays.names()));
    wrote(String.join(", ", arrays.names()), simulated, findings);
  }

  private void wrote(String what, boolean simulated, List<Finding> findings) {
    json.put("out", out.toString()).put("simulated", simulated);
    Finding.writeTo(json, findings);
    table.headline("Wrote " + what + " to " + out, simulated);
    table.findings(findings);
  }
}
