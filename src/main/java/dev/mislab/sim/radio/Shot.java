package dev.mislab.sim.radio;

import dev.mislab.math.ComplexMatrix;

/** The rig as it was at one instant. It stays the same however late it is asked. */
public interface Shot {
  /** The noiseless rx x tx channel. */
  ComplexMatrix channel();

  /** Hears that this channel went into the reply to a request. */
  void served(String requestId);
}
