package dev.mislab.campaign.sim.radio;

import dev.mislab.math.ComplexMatrix;

/** The rig as it was at one instant. It stays the same however late it is asked. */
public interface RigState {
  /** The noiseless rx x tx channel at the carrier. */
  ComplexMatrix channel();

  /** The channel with column t at {@code offsetsHz[t]} above the carrier. By default it is flat. */
  default ComplexMatrix channelAt(double[] offsetsHz) {
    return channel();
  }

  /** Called when this state has been used in the reply to a request. */
  void served(String requestId);
}
