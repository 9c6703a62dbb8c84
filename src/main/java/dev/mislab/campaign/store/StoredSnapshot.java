package dev.mislab.campaign.store;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.campaign.plan.Settings;
import dev.mislab.campaign.store.RawBlock.Samples;
import dev.mislab.device.Gains;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.IqBlock;
import dev.mislab.model.signal.Flatness;
import dev.mislab.model.signal.Snapshot;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Arrays;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** One accepted snapshot, as the journal has it. Positions and slots count from 0. */
public final class StoredSnapshot {
  private final RawBlock raw;
  private final String y;
  private final double noiseVariance;
  private final String bandError;
  private final double bandErrorNoise;
  private final double toneVariance;
  private final Settings settings;
  private final Optional<GainCorrection> correction;
  private final double gainError;
  private final AtomicReference<double[]> noiseByFrequency;
  private @Nullable IqBlock gains;

  /** A reader's noise is filled in by later records, which know it better. */
  StoredSnapshot(JsonNode record, Settings settings, AtomicReference<double[]> noiseByFrequency) {
    this.settings = settings;
    this.noiseByFrequency = noiseByFrequency;
    raw = RawBlock.read(record);
    correction = GainCorrection.read(record, settings.tx());
    gainError = record.path("gain_error").asDouble();
    y = record.path("y").asText();
    noiseVariance = record.path("noise_variance").asDouble();
    bandError = record.path("band_error").asText();
    bandErrorNoise = record.path("band_error_noise").asDouble();
    toneVariance = record.path("tone_variance").asDouble();
  }

  /** Adds what was found in a radio's samples. */
  static void write(Snapshot snapshot, ObjectNode record) {
    Flatness flatness = snapshot.flatness();
    record
        .put("tone_variance", flatness.toneVariance())
        .put("band_error", ComplexText.encode(flatness.bandError()))
        .put("band_error_noise", flatness.bandErrorNoise())
        .put("noise_variance", snapshot.noiseVariance())
        .put("y", ComplexText.encode(snapshot.y()));
  }

  /** Reads a reader's gains from their recording. Returns false if they are damaged or missing. */
  boolean loadGains(Path folder) throws IOException {
    gains = raw.samples() == settings.points() ? raw.load(folder, settings).orElse(null) : null;
    return gains != null;
  }

  public int position() {
    return raw.position();
  }

  public int slot() {
    return raw.slot();
  }

  /** When its capture was asked for. */
  public Instant time() {
    return raw.time();
  }

  public String requestId() {
    return raw.requestId();
  }

  /**
   * The rx x tx matrices of all frequencies side by side, with any change in the channels' gains
   * undone.
   */
  public ComplexMatrix y() {
    return gains == null
        ? corrected(ComplexText.decode(y, settings.tx()))
        : Samples.gains(gains, settings.tx());
  }

  /** The same as one matrix for each frequency. */
  public Gains gains() {
    return settings.gainShape().split(y());
  }

  /** Of an entry of {@link #y}, as a mean over the frequencies. It is 0 if it is unknown. */
  public double noiseVariance() {
    return Arrays.stream(noiseVariances()).average().orElseThrow();
  }

  /** The same for each frequency. */
  public double[] noiseVariances() {
    if (gains == null) {
      return new double[] {corrected(noiseVariance)};
    }
    double[] known = Objects.requireNonNull(noiseByFrequency.get());
    return known.length == settings.points() ? known : new double[settings.points()];
  }

  /** Empty in a run that was recorded by a release which did not measure it. */
  Optional<Flatness> flatness() {
    return bandError.isEmpty()
        ? Optional.empty()
        : Optional.of(
            corrected(
                new Flatness(
                    toneVariance, ComplexText.decode(bandError, settings.tx()), bandErrorNoise)));
  }

  /** A flatness measured in this snapshot's samples, at the gains with which the run began. */
  Flatness corrected(Flatness measured) {
    return new Flatness(
        corrected(measured.toneVariance()),
        corrected(measured.bandError()),
        corrected(measured.bandErrorNoise()));
  }

  /** A matrix measured in this snapshot's samples, at the gains with which the run began. */
  ComplexMatrix corrected(ComplexMatrix measured) {
    return correction.map(undone -> undone.apply(measured)).orElse(measured);
  }

  /** The same for a noise variance. */
  double corrected(double measuredVariance) {
    return measuredVariance * correction.map(undone -> undone.noiseFactor(0, 1)).orElse(1.0);
  }

  /** The mean squared relative error of the correction; 0 without one. */
  public double gainError() {
    return gainError;
  }

  RawBlock raw() {
    return raw;
  }
}
