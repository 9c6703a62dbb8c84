package dev.mislab.estimate.model;

import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The waves inside MS1 that one source causes. Each is a matrix with a row for each element, and a
 * column for each antenna and snapshot, antenna by antenna.
 */
public final class Waves {
  /** The places that a wave passes. */
  public enum Place {
    /** Between the input face and the phase shifters. */
    INCIDENT,
    /** Past the phase shifters, on the way to the output face. */
    TRANSMITTED,
    /** Sent back by that face. On a reflective surface, this wave joins the incident one. */
    REFLECTED,
    /** Past the phase shifters again, towards the input face of a transmissive surface. */
    RETURNED,
    /** On the way into MS2's ports, with a row for each. */
    ARRIVING,
    /** On the way out of them. */
    SCATTERED,
    /** Past the response of MS2, on the way to G. It is widened by the ports. */
    OUTPUT,
    /** At the receive antennas, with a row for each. */
    RECEIVED
  }

  private final ComplexMatrix c;
  private final Optional<Reflections> faces;
  private final ComplexMatrix source;
  private final ComplexMatrix transmitted;
  private @Nullable ComplexMatrix reflected;
  private @Nullable ComplexMatrix returned;
  private @Nullable ComplexMatrix incident;

  /** {@code c} holds the phase shifters, and {@code source} falls on them. */
  Waves(ComplexMatrix c, Optional<Reflections> faces, ComplexMatrix source, double negligible) {
    this.c = c;
    this.faces = faces;
    this.source = source;
    ComplexMatrix direct = Products.elementwise(c, source);
    transmitted = faces.map(both -> both.bounced(c, direct, negligible)).orElse(direct);
  }

  public ComplexMatrix incident() {
    if (incident == null) {
      incident =
          faces
              .map(f -> Products.plus(source, 1, f.incident(reflected(), this::returned)))
              .orElse(source);
    }
    return incident;
  }

  public ComplexMatrix transmitted() {
    return transmitted;
  }

  /** The same, without any resonance that is likely to be the fit's own. */
  ComplexMatrix bounded() {
    return faces
        .map(all -> all.bounded(Products.elementwise(c, source), transmitted))
        .orElse(transmitted);
  }

  /** Only a coupled surface has this wave, and the next. */
  public ComplexMatrix reflected() {
    if (reflected == null) {
      reflected = faces.map(both -> both.faces().get(0).reflected(transmitted)).orElseThrow();
    }
    return reflected;
  }

  public ComplexMatrix returned() {
    if (returned == null) {
      returned = Products.elementwise(c, reflected());
    }
    return returned;
  }
}
