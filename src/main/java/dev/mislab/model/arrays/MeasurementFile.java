package dev.mislab.model.arrays;

import dev.mislab.base.Finding;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.Band;
import dev.mislab.model.ColumnMajor;
import dev.mislab.model.Measurement;
import dev.mislab.model.SurfaceKind;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;

/**
 * A measurement as an array file holds it. Only {@code Y} and {@code C} must be there.
 *
 * @param response the file's {@code D}: one row for each position, or for each that was measured
 * @param findings what was noticed while measuring, which must travel with the data
 * @param gainError the relative variance that corrections of the channels' gains left in Y
 * @param carrierHz the frequency in the middle, if the band has any
 * @param echoes how flat the channel was, as JSON; empty if that is not known
 * @param numbering how a file of the user's own was taken to be numbered; empty if mislab wrote it
 */
public record MeasurementFile(
    Band band,
    Optional<ComplexMatrix> response,
    OptionalDouble carrierHz,
    OptionalDouble pitchMm,
    boolean simulated,
    List<Finding> findings,
    double gainError,
    String echoes,
    Notes notes,
    Optional<ColumnMajor> numbering) {
  /** Version 2 added the axis of frequencies. A file without one is still written as version 1. */
  static final int FORMAT_VERSION = 2;

  public MeasurementFile {
    carrierHz = band.isSwept() ? OptionalDouble.of(band.frequenciesHz()[band.centre()]) : carrierHz;
  }

  /** A measurement of which nothing else is known. */
  public static MeasurementFile of(Measurement measurement, boolean simulated) {
    return new MeasurementFile(
        Band.of(measurement),
        Optional.empty(),
        OptionalDouble.empty(),
        OptionalDouble.empty(),
        simulated,
        List.of(),
        0,
        "",
        Notes.NONE,
        Optional.empty());
  }

  /** Reads a file. The sizes of the layers are needed only where it does not record them. */
  public static MeasurementFile read(Path file, ArrayReading reading) {
    return MeasurementReader.read(file, reading);
  }

  /** The only measurement, or the one in the middle of the band. */
  public Measurement measurement() {
    return band.at(band.centre());
  }

  /** The measured frequency that is nearest, alone and with no axis of frequencies. */
  public MeasurementFile at(double frequencyHz) {

    int f = Band.nearest(band.frequenciesHz(), frequencyHz);
    return new MeasurementFile(
        band.alone(f),
        response,
        OptionalDouble.of(band.frequenciesHz()[f]),
        pitchMm,
        simulated,
        findings,
        gainError,
        echoes,
        notes,
        numbering);
  }

  /** With the kind of surface that the user says, whatever the data records. */
  public MeasurementFile withKind(SurfaceKind kind) {
    List<Measurement> all =
        band.measurements().stream().map(one -> one.withKind(Optional.of(kind))).toList();
    return new MeasurementFile(
        new Band(band.frequenciesHz(), all, band.states()),
        response,
        carrierHz,
        pitchMm,
        simulated,
        findings,
        gainError,
        echoes,
        notes,
        numbering);
  }

  /** Writes all that {@link #read} needs, as {@code .npz} or {@code .mat}. */
  public void write(Path file) throws IOException {
    ArrayFile.write(file, arrays());
  }

  /** What {@link #write} stores. */
  public NamedArrays arrays() {
    Measurement measurement = band.measurements().get(0);
    int[] positions = Arrays.stream(measurement.positions()).map(u -> u + 1).toArray();

    NamedArrays arrays =
        (band.isSwept()
                ? new NamedArrays()
                    .putByFrequency(
                        band.frequenciesHz(),
                        band.measurements().stream().map(this::snapshots).toList())
                : snapshots(measurement))
            .put("positions", positions)
            .put("route", Arrays.stream(measurement.visitOrder()).map(i -> positions[i]).toArray())
            .putLayers(measurement.geometry())
            .putFindings(findings)
            .put("simulated", simulated)
            .put("format_version", band.isSwept() ? FORMAT_VERSION : 1);
    band.states().filter(states -> band.isSwept()).ifPresent(arrays::putStates);
    arrays.putPatterns(measurement.patterns());
    measurement.checks().ifPresent(checks -> arrays.put("C_check", checks.patterns()));
    if (GainsArray.needsUnit(measurement.patterns())
        || measurement.checks().stream().anyMatch(own -> GainsArray.needsUnit(own.patterns()))) {
      arrays.put(GainsArray.UNIT_ARRAY, "gains");
    }
    response.ifPresent(d -> arrays.put("D", d));
    measurement.kind().ifPresent(kind -> arrays.put(SurfaceKind.KEY, kind.toString()));

    carrierHz.ifPresent(hz -> arrays.put("carrier_hz", hz));
    pitchMm.ifPresent(mm -> arrays.put("pitch_mm", mm));

    if (gainError > 0) {
      arrays.put("gain_error", gainError);
    }
    if (!echoes.isEmpty()) {
      arrays.put("band", echoes);
    }
    if (!Finding.trustworthy(findings)) {
      arrays.put("spoiled", true);
    }
    notes.addTo(arrays);
    return arrays;
  }

  /** The arrays that differ from one frequency to the next. */
  private NamedArrays snapshots(Measurement one) {
    NamedArrays arrays = new NamedArrays().put("Y", one.y());
    one.checks().ifPresent(checks -> arrays.put("Y_check", checks.y()));
    if (band.measurements().stream().allMatch(each -> each.noiseVariance().isPresent())) {
      arrays.put("noise_variance", one.noiseVariance().orElseThrow());
    }
    return arrays;
  }
}
