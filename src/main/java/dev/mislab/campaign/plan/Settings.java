package dev.mislab.campaign.plan;

import dev.mislab.base.InputException;
import dev.mislab.base.Limits;
import dev.mislab.device.capture.RadioSettings;
import dev.mislab.device.link.StageSettings;
import dev.mislab.model.Geometry;
import dev.mislab.model.GridSize;
import dev.mislab.model.settings.SettingsTable;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Locale;
import java.util.Optional;

/**
 * A campaign file, apart from its {@code [sim]} and {@code [expect]} sections.
 *
 * @param statesFile measured responses of MS1's states, if they are not ideal
 * @param statesParameter the S-parameter in that file that holds them, such as {@code S11}
 * @param surfaceSettle the wait between the surface's acknowledgement and the capture
 */
public record Settings(
    String name,
    long seed,
    Geometry geometry,
    double pitchMm,
    int phaseBits,
    Optional<Path> statesFile,
    Optional<String> statesParameter,
    Duration surfaceSettle,
    SurfaceDriver surface,
    StageKind stageKind,
    StageSettings stage,
    Motion motion,
    RadioSettings radio,
    Training training,
    Storage storage,
    RetryPolicy retry) {

  /** Reads the keys that it knows, and leaves it to the caller to refuse the others. */
  public static Settings read(SettingsTable file) {
    String name = file.text("name", "campaign");
    long seed = file.wholeNumber("seed", 1);
    SettingsTable surface = file.table("surface");
    Geometry geometry = geometry(surface);
    double pitchMm = surface.number("pitch_mm", 25, 0.01, 1000);
    int phaseBits = surface.integer("phase_bits", 2, 1, Limits.PHASE_BITS);
    SettingsTable stageTable = stageTable(file, geometry, pitchMm);
    StageKind stageKind = StageKind.read(stageTable);
    StageSettings stage = StageSettings.read(stageTable);
    return new Settings(
        name,
        seed,
        geometry,
        pitchMm,
        phaseBits,
        surface.path("states"),
        statesParameter(surface),
        surface.millis("settle_ms", 2),
        SurfaceDriver.read(surface, geometry.ms1(), phaseBits),
        stageKind,
        stage,
        Motion.read(stageTable, stageKind, stage, geometry, pitchMm),
        RadioSettings.read(file.table("radio")),
        Training.read(file.table("training"), geometry),
        Storage.read(file.table("storage")),
        RetryPolicy.read(file.table("retry")));
  }

  /** Whether any device's address is {@code "sim"}. */
  public boolean usesSimulator() {
    return (geometry.hasMs2() && stage.isSimulated())
        || surface.isSimulated()
        || radio.isSimulated();
  }

  /** With no MS2 the file's own [stage] is checked, so that it may stay there, but is not used. */
  private static SettingsTable stageTable(SettingsTable file, Geometry geometry, double pitchMm) {
    SettingsTable table = file.table("stage");
    if (geometry.hasMs2()) {
      return table;
    }
    Motion.read(table, StageKind.read(table), StageSettings.read(table), geometry, pitchMm);
    return SettingsTable.parse("settle_ms = 0");
  }

  private static Optional<String> statesParameter(SettingsTable surface) {
    Optional<String> parameter =
        surface.optionalText("states_parameter").map(text -> text.toUpperCase(Locale.ROOT));
    if (parameter.isPresent() && !parameter.get().matches("S[1-9][1-9]")) {
      throw surface.problem("states_parameter", "must be an S-parameter, such as \"S11\"");
    }
    if (parameter.isPresent() && !surface.has("states")) {
      throw surface.problem("states_parameter", "has no effect without states beside it");
    }
    return parameter;
  }

  private static Geometry geometry(SettingsTable surface) {
    GridSize ms1 = surface.parsed("ms1", "8x8", GridSize::parse);
    GridSize ms2 = surface.parsed("ms2", "2x2", GridSize::parseOrNone);
    try {
      return new Geometry(ms1, ms2);
    } catch (InputException e) {
      throw surface.problem("ms2", String.valueOf(e.getMessage()));
    }
  }
}
