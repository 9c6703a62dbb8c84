package dev.mislab.cli.console;

import dev.mislab.api.bench.Setup;
import dev.mislab.base.Text;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.model.arrays.Notes;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import picocli.CommandLine.Option;

/** A command that reads a campaign's settings, and so takes {@code --set}. */
public abstract class CampaignCommand extends BaseCommand {
  @Option(
      names = "--set",
      paramLabel = "SECTION.KEY=VALUE",
      description = "Change or add one setting or note of the campaign. It may be repeated.")
  protected List<String> assignments = new ArrayList<>();

  protected Setup readCampaign(Path file) {
    return Setup.read(file, assignments, this::caution);
  }

  /**
   * The settings with which to go back to a run's bench: its own, or those of a campaign file. The
   * run keeps its notes even then, because they may have come from an earlier {@code --set}.
   */
  protected Setup readCampaign(RunFolder run, Optional<Path> file) {
    Setup stored = Setup.of(run, assignments);
    if (file.isEmpty()) {
      return stored;
    }
    Setup read = readCampaign(file.get());
    Map<String, String> notes = new LinkedHashMap<>(read.notes().values());
    for (Map.Entry<String, String> note : stored.notes().values().entrySet()) {
      String inFile = notes.put(note.getKey(), note.getValue());
      if (inFile != null && !inFile.equals(note.getValue())) {
        caution(
            Text.format(
                "the note %s stays %s, as the run has it; change it with --set",
                Text.quote(note.getKey()), Text.quote(note.getValue())));
      }
    }
    return read.with(new Notes(notes));
  }

  protected final void caution(String caution) {
    err().println("warning: " + caution);
  }
}
