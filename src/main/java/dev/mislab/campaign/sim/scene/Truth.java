package dev.mislab.campaign.sim.scene;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import java.util.List;

/**
 * What a perfect estimator would return from a sound bench. Only scoring may read it.
 *
 * @param g rx x M
 * @param h M x tx
 * @param d U x M, without drift
 * @param cascade (tx rx) x M, with row t * rx + r: one pass through each element
 * @param states what MS1's states really do, less a common gain that G and the cascade hold
 */
public record Truth(
    ComplexMatrix g,
    ComplexMatrix h,
    ComplexMatrix d,
    ComplexMatrix cascade,
    List<Complex> theta,
    ComplexMatrix states) {}
