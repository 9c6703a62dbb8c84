package dev.mislab.campaign.sim.fault;

import java.util.EnumSet;
import java.util.Set;
import java.util.function.Predicate;

/** Decides when faults strike. It is safe to call from any thread. */
@FunctionalInterface
public interface FaultSchedule {
  FaultSchedule NONE = fault -> false;

  /**
   * Whether a fault strikes now. An emulator asks once at its start about a standing fault, and
   * about any other once for each move, pattern command or capture.
   */
  boolean strikes(Fault fault);

  /** Says which pattern was commanded last, before the faults of that command are asked about. */
  default void commanded(int[] states) {}

  /** Asks about each eligible fault of one device, and returns those that strike now. */
  default <F extends Enum<F> & Fault> Set<F> draw(Class<F> kind, Predicate<F> eligible) {
    Set<F> struck = EnumSet.allOf(kind);
    struck.removeIf(fault -> !eligible.test(fault) || !strikes(fault));
    return struck;
  }
}
