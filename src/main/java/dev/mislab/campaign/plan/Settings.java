package dev.mislab.campaign.plan;

import dev.mislab.base.InputException;
import dev.mislab.base.Limits;
import dev.mislab.device.capture.RadioSettings;
import dev.mislab.device.link.StageSettings;
import dev.mislab.device.scpi.AnalyserSettings;
import dev.mislab.model.Geometry;
import dev.mislab.model.GridSize;
import dev.mislab.model.SurfaceKind;
import dev.mislab.model.settings.SettingsTable;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalDouble;

/**
 * A campaign file, apart from its {@code [sim]} and {@code [expect]} sections.
 *
 * @param kind empty if the file does not say
 * @param statesFile measured responses of MS1's states, if they are not ideal
 * @param statesParameter the S-parameter in that file that holds them, such as {@code S11}
 * @param surfaceSettle the wait between the surface's acknowledgement and the capture
 * @param radio the defaults, and unused, beside an analyser
 * @param shape what an analyser or a script gives, once it has been read
 * @param scripted the devices for which a devices file stands. A run records them, but never the
 *     file
 */
public record Settings(
    String name,
    long seed,
    Geometry geometry,
    Optional<SurfaceKind> kind,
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
    Optional<AnalyserSettings> analyser,
    Optional<GainShape> shape,
    Training training,
    Storage storage,
    RetryPolicy retry,
    List<String> scripted) {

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
    List<String> scripted =
        file.words("scripted", List.of("surface", "stage", "receiver")).orElse(List.of());
    StageSettings stated = StageSettings.read(stageTable);
    StageSettings stage = scripted.contains("stage") ? stated.scripted() : stated;
    Optional<AnalyserSettings> analyser = analyser(file);
    return new Settings(
        name,
        seed,
        geometry,
        surface.has(SurfaceKind.KEY)
            ? Optional.of(surface.parsed(SurfaceKind.KEY, "", SurfaceKind::parse))
            : Optional.empty(),
        pitchMm,
        phaseBits,
        surface.path("states"),
        statesParameter(surface),
        surface.millis("settle_ms", 2),
        SurfaceDriver.read(surface, geometry.ms1(), phaseBits),
        stageKind,
        stage,
        Motion.read(stageTable, stageKind, stage, geometry, pitchMm),
        RadioSettings.read(analyser.isEmpty() ? file.table("radio") : SettingsTable.parse("")),
        analyser,
        Optional.empty(),
        Training.read(file.table("training"), geometry),
        Storage.read(file.table("storage")),
        RetryPolicy.read(file.table("retry")),
        scripted);
  }

  /** Whether any device's address is {@code "sim"}. */
  public boolean usesSimulator() {
    return (geometry.hasMs2() && stage.isSimulated())
        || (surface.isSimulated() && !scripted.contains("surface"))
        || meterIsSimulated();
  }

  /** Whether the address of the analyser, or else of the radio, is {@code "sim"}. */
  public boolean meterIsSimulated() {
    return !scripted.contains("receiver")
        && analyser.map(AnalyserSettings::isSimulated).orElse(radio.isSimulated());
  }

  /** Whether the channel is found from the radio's pilots, and not read as gains. */
  public boolean usesPilots() {
    return analyser.isEmpty() && shape.isEmpty() && !scripted.contains("receiver");
  }

  public int rx() {
    return shape.map(GainShape::rx).or(() -> analyser.map(AnalyserSettings::rx)).orElse(radio.rx());
  }

  public int tx() {
    return shape.map(GainShape::tx).or(() -> analyser.map(AnalyserSettings::tx)).orElse(radio.tx());
  }

  /** The shape of a reading, which for a radio has no frequencies. */
  public GainShape gainShape() {
    return shape.orElseGet(() -> new GainShape(rx(), tx(), new double[0], true));
  }

  /** F. It is 1 until a first reading, unless the file gives an analyser's points. */
  public int points() {
    return shape
        .map(GainShape::points)
        .orElse((int) stated(AnalyserSettings.Setting.POINTS).orElse(1));
  }

  /** The radio's carrier, or the middle of the band. Empty while only the analyser knows that. */
  public OptionalDouble knownCarrierHz() {
    double[] measured = shape.map(GainShape::frequenciesHz).orElse(new double[0]);
    if (measured.length > 0) {
      return OptionalDouble.of((measured[0] + measured[measured.length - 1]) / 2);
    }
    if (analyser.isEmpty()) {
      return OptionalDouble.of(radio.carrierHz());
    }
    double sumHz =
        stated(AnalyserSettings.Setting.START_HZ).orElse(Double.NaN)
            + stated(AnalyserSettings.Setting.STOP_HZ).orElse(Double.NaN);
    return Double.isNaN(sumHz) ? OptionalDouble.empty() : OptionalDouble.of(sumHz / 2);
  }

  /** As {@link #knownCarrierHz}, for a step that cannot do without it. */
  public double carrierHz() {
    return knownCarrierHz()
        .orElseThrow(
            () ->
                new InputException(
                    "this needs the frequency before the analyser is connected; give start_hz and stop_hz under [analyser]"));
  }

  /** These settings, once a first reading has shown its shape. */
  public Settings with(GainShape read) {
    return new Settings(
        name,
        seed,
        geometry,
        kind,
        pitchMm,
        phaseBits,
        statesFile,
        statesParameter,
        surfaceSettle,
        surface,
        stageKind,
        stage,
        motion,
        radio,
        analyser,
        Optional.of(read),
        training,
        storage,
        retry,
        scripted);
  }

  /** A setting of the analyser, if the file gives it. */
  public OptionalDouble stated(AnalyserSettings.Setting setting) {
    return analyser
        .map(own -> own.given().get(setting))
        .map(OptionalDouble::of)
        .orElse(OptionalDouble.empty());
  }

  private static Optional<AnalyserSettings> analyser(SettingsTable file) {
    if (!file.has("analyser")) {
      return Optional.empty();
    }
    if (file.has("radio")) {
      throw file.problem(
          "analyser",
          "takes the place of [radio], and this file has both; remove the one that this bench does not use");
    }
    if (!Storage.read(file.table("storage")).equals(Storage.read(SettingsTable.parse("")))) {
      throw file.problem(
          "storage",
          "is for a radio's samples, and an analyser's gains are always kept; remove it");
    }
    return Optional.of(AnalyserSettings.read(file.table("analyser")));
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

  /**
   * How long to keep trying.
   *
   * @param attempts how often one step is tried in all
   * @param delay the wait before the third attempt; it doubles from there
   */
  public record RetryPolicy(int attempts, Duration delay) {
    private static final int MOST_DOUBLINGS = 7;

    static RetryPolicy read(SettingsTable retry) {
      return new RetryPolicy(retry.integer("attempts", 8, 1, 1000), retry.millis("delay_ms", 250));
    }

    /** The wait after so many failures in a row. */
    public Duration delayAfter(int failures) {
      return failures < 2
          ? Duration.ZERO
          : delay.multipliedBy(1L << Math.min(failures - 2, MOST_DOUBLINGS));
    }
  }

  /**
   * The {@code [storage]} section: how much of the raw samples a run keeps. Y never depends on it.
   *
   * @param sampleBits of I or Q: 32 for floats, or 16 for integers with a scale for each block
   * @param rawShare the part of the snapshots whose samples are kept
   */
  public record Storage(int sampleBits, double rawShare) {
    static Storage read(SettingsTable storage) {
      int bits = storage.integer("sample_bits", Float.SIZE, Short.SIZE, Float.SIZE);
      if (bits != Short.SIZE && bits != Float.SIZE) {
        throw storage.problem("sample_bits", "must be 32 or 16");
      }
      return new Storage(bits, storage.number("raw_share", 1, 0, 1));
    }

    public boolean usesIntegers() {
      return sampleBits == Short.SIZE;
    }

    /** Of I and Q together. */
    public int sampleBytes() {
      return 2 * sampleBits / Byte.SIZE;
    }

    /** Whether a snapshot keeps its samples. Those that do are evenly spread, from number 0 on. */
    public boolean keeps(long number) {
      return Math.ceil((number + 1) * rawShare) > Math.ceil(number * rawShare);
    }
  }
}
