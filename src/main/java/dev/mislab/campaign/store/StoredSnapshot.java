package dev.mislab.campaign.store;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.signal.Flatness;
import java.time.Instant;
import java.util.Optional;

/** One accepted snapshot, as the journal has it. Positions and slots count from 0. */
public final class StoredSnapshot {
  private final RawBlock raw;
  private final String y;
  private final double noiseVariance;
  private final String bandError;
  private final double bandErrorNoise;
  private final double toneVariance;
  private final int tx;
  private final Optional<GainCorrection> correction;

  StoredSnapshot(JsonNode record, int tx) {
    this.tx = tx;
    raw = RawBlock.read(record);
    correction = GainCorrection.read(record, tx);
    y = record.path("y").asText();
    noiseVariance = record.path("noise_variance").asDouble();
    bandError = record.path("band_error").asText();
    bandErrorNoise = record.path("band_error_noise").asDouble();
    toneVariance = record.path("tone_variance").asDouble();
  }

  static void write(Flatness flatness, ObjectNode record) {
    record
        .put("tone_variance", flatness.toneVariance())
        .put("band_error", ComplexText.encode(flatness.bandError()))
        .put("band_error_noise", flatness.bandErrorNoise());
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

  /** The rx x tx matrix after matched filtering, with any change in the channels' gains undone. */
  public ComplexMatrix y() {
    return corrected(ComplexText.decode(y, tx));
  }

  /** Of an entry of {@link #y}. */
  public double noiseVariance() {
    return corrected(noiseVariance);
  }

  /** Empty in a run that was recorded by a release which did not measure it. */
  Optional<Flatness> flatness() {
    return bandError.isEmpty()
        ? Optional.empty()
        : Optional.of(
            corrected(
                new Flatness(toneVariance, ComplexText.decode(bandError, tx), bandErrorNoise)));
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
    return correction.map(gains -> gains.apply(measured)).orElse(measured);
  }

  /** The same for a noise variance. */
  double corrected(double measuredVariance) {
    return measuredVariance * correction.map(GainCorrection::noiseFactor).orElse(1.0);
  }

  /** The mean squared relative error of the correction; 0 without one. */
  public double gainError() {
    return correction.map(GainCorrection::error).orElse(0.0);
  }

  RawBlock raw() {
    return raw;
  }
}
