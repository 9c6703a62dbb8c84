package dev.mislab.api.bench;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.InputException;
import dev.mislab.base.Json;
import dev.mislab.base.TextFile;
import dev.mislab.campaign.plan.Settings;
import dev.mislab.campaign.sim.SimSettings;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.device.capture.RadioSettings;
import dev.mislab.model.arrays.Notes;
import dev.mislab.model.settings.SettingsTable;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;

/**
 * A whole campaign file.
 *
 * @param resolved every value that was used, default or not
 */
public record Setup(
    Settings settings, SimSettings sim, Expectations expectations, JsonNode resolved) {
  private static final int FORMAT_VERSION = 1;

  /**
   * Reads a file, and changes it by each {@code SECTION.KEY=VALUE} before anything is checked.
   * {@code cautions} hears of anything that had to be guessed.
   */
  public static Setup read(Path file, List<String> assignments, Consumer<String> cautions) {
    String guess =
        file
            + " is not UTF-8 and was read as Windows-1252; if its name or paths look wrong, save it as UTF-8";
    String text = TextFile.read(file, () -> cautions.accept(guess));
    if (text.isBlank()) {
      throw new InputException(
          file + " is empty; mislab init writes a campaign file to start from");
    }
    Path folder = Objects.requireNonNullElse(file.getParent(), Path.of(""));
    return of(SettingsTable.parse(text, file.toString(), folder).with(assignments));
  }

  /** Reads TOML text whose relative paths start from the working folder. */
  public static Setup parse(String toml) {
    return parse(toml, List.of());
  }

  public static Setup parse(String toml, List<String> assignments) {
    return of(SettingsTable.parse(toml).with(assignments));
  }

  /** The settings of a run's latest session. */
  public static Setup of(RunFolder run) {
    return of(run, List.of());
  }

  public static Setup of(RunFolder run, List<String> assignments) {
    return of(
        SettingsTable.stored(run.latestSettings(), run.path().toString(), run.path())
            .with(assignments));
  }

  public Setup with(Notes notes) {
    ObjectNode changed = resolved.deepCopy();
    if (!notes.isEmpty()) {
      changed.set(Notes.KEY, notes.toJson());
    }
    return new Setup(settings, sim, expectations, changed);
  }

  /**
   * These settings, for going on with a run. One that began before sync frames could enter Y goes
   * on without them, since a fit needs all its snapshots to be about equally noisy.
   */
  public Setup continuing(RunFolder run) {
    if (!run.settings().usesPilots() || !settings.usesPilots()) {
      return this;
    }
    JsonNode averaged = run.firstSettings().path("radio").path(RadioSettings.AVERAGING_KEY);
    // The key's default follows the service's address, which a resumed run may change.
    boolean sameDefault = run.settings().radio().isSimulated() == settings.radio().isSimulated();
    return averaged.isBoolean() && sameDefault
        ? this
        : with("radio", RadioSettings.AVERAGING_KEY, averaged.asBoolean(false));
  }

  /** These settings with one flag changed. */
  public Setup with(String section, String key, boolean value) {
    return changed(all -> all.withObjectProperty(section).put(key, value));
  }

  /** These settings, with a devices file standing for these devices. */
  public Setup withScripted(List<String> devices) {
    return devices.equals(settings.scripted())
        ? this
        : changed(all -> all.set("scripted", Json.tree(devices)));
  }

  public Notes notes() {
    return Notes.in(resolved);
  }

  private Setup changed(Consumer<ObjectNode> change) {
    ObjectNode all = resolved.deepCopy();
    change.accept(all);
    return of(SettingsTable.stored(all, "settings", Path.of("")));
  }

  private static Setup of(SettingsTable file) {
    if (file.wholeNumber("format_version", FORMAT_VERSION) != FORMAT_VERSION) {
      throw file.problem("format_version", "this mislab reads format 1; use a later release");
    }
    Settings settings = Settings.read(file);
    SimSettings sim = SimSettings.read(file.table("sim"), settings);
    Expectations expectations = new Expectations(file.table("expect"), settings);
    file.notes();
    file.rejectUnknownKeys();
    return new Setup(settings, sim, expectations, file.resolved());
  }
}
