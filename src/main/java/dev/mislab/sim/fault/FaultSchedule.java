package dev.mislab.sim.fault;

/** Decides when faults strike. It is safe to call from any thread. */
@FunctionalInterface
public interface FaultSchedule {
  FaultSchedule NONE = fault -> false;

  /**
   * Whether a fault strikes now. An emulator asks once at its start about a standing fault, and
   * about any other once for each move, pattern command or capture.
   */
  boolean strikes(Fault fault);
}
