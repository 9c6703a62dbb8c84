package dev.mislab.campaign.sim;

import dev.mislab.campaign.sim.fault.Fault;

/** Hears what really happened on the rig, so that a run can be audited against it. */
public interface RigObserver {
  RigObserver NONE =
      new RigObserver() {
        @Override
        public void served(String requestId, double row, double column, int[] states) {}

        @Override
        public void struck(Fault fault) {}
      };

  /** The samples of a capture came from MS2 at this offset, in elements, and from these states. */
  void served(String requestId, double row, double column, int[] states);

  void struck(Fault fault);
}
