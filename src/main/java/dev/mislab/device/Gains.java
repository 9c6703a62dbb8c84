package dev.mislab.device;

import dev.mislab.math.ComplexMatrix;
import java.util.List;

/**
 * One reading of a {@link GainReader}.
 *
 * @param frequenciesHz one for each matrix, or empty if the reader names none and gives one matrix
 * @param values the gains at each frequency, rx x tx
 * @param hasPhase false if only their magnitudes mean anything, as from a power meter
 */
@SuppressWarnings("ArrayRecordComponent")
public record Gains(double[] frequenciesHz, List<ComplexMatrix> values, boolean hasPhase) {}
