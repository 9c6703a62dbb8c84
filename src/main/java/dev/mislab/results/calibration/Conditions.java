package dev.mislab.results.calibration;

import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.base.Text;
import dev.mislab.campaign.plan.Settings;
import dev.mislab.model.Geometry;
import dev.mislab.model.arrays.MeasurementFile;
import java.util.List;
import java.util.OptionalDouble;

/** What a calibration holds for. An array file need not record the carrier or the pitch. */
public record Conditions(Geometry geometry, OptionalDouble carrierHz, OptionalDouble pitchMm) {
  /** 0.35 MHz at 3.5 GHz: room for rounding and tuning offsets, but not for another channel. */
  private static final double TOLERANCE = 1e-4;

  /** Those of a campaign. An analyser's frequencies are checked once it has been read. */
  public static Conditions of(Settings settings) {
    return new Conditions(
        settings.geometry(),
        settings.usesPilots() ? settings.knownCarrierHz() : OptionalDouble.empty(),
        OptionalDouble.of(settings.pitchMm()));
  }

  /** Of a band, those of its middle. */
  public static Conditions of(MeasurementFile data) {
    return new Conditions(
        data.band().measurements().get(0).geometry(), data.carrierHz(), data.pitchMm());
  }

  boolean isAt(double frequencyHz) {
    return carrierHz.isPresent() && !differ(carrierHz, OptionalDouble.of(frequencyHz));
  }

  /** Refuses another set-up that differs, and warns if only one of them has a carrier. */
  List<Finding> requireSame(String name, Conditions other, String otherName, String remedy) {
    if (!geometry.equals(other.geometry)
        || differ(carrierHz, other.carrierHz)
        || differ(pitchMm, other.pitchMm)) {
      throw InputException.of(
          "%s is for %s, but %s is for %s; %s",
          name, describe(), otherName, other.describe(), remedy);
    }
    if (carrierHz.isPresent() == other.carrierHz.isPresent()) {
      return List.of();
    }
    return List.of(
        Finding.warning(
            "carrier_unknown",
            "%s records no carrier; make sure that %s and %s are for the same one",
            carrierHz.isEmpty() ? name : otherName,
            name,
            otherName));
  }

  /** This set-up, with what it leaves open taken from another. */
  Conditions completedBy(Conditions other) {
    return new Conditions(
        geometry,
        carrierHz.isPresent() ? carrierHz : other.carrierHz,
        pitchMm.isPresent() ? pitchMm : other.pitchMm);
  }

  public String describe() {
    String text = "MS1 " + geometry.ms1() + " and MS2 " + geometry.ms2();
    if (pitchMm.isPresent()) {
      text += Text.format(", pitch %.5g mm", pitchMm.getAsDouble());
    }
    if (carrierHz.isPresent()) {
      text += Text.format(", carrier %.5g GHz", carrierHz.getAsDouble() / 1e9);
    }
    return text;
  }

  private static boolean differ(OptionalDouble a, OptionalDouble b) {
    return a.isPresent()
        && b.isPresent()
        && Math.abs(a.getAsDouble() / b.getAsDouble() - 1) > TOLERANCE;
  }
}
