package dev.mislab.campaign.sim.radio;

import dev.mislab.math.ComplexMatrix;

/** The rig as it was at one instant. It stays the same however late it is asked. */
public interface RigState {
  /** The noiseless rx x tx channel, with column t at {@code offsetsHz[t]} above the carrier. */
  ComplexMatrix channelAt(double[] offsetsHz);

  /** Called when this state has been used in the reply to a request. */
  void served(String requestId);
}
