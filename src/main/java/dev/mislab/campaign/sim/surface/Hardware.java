package dev.mislab.campaign.sim.surface;

import dev.mislab.base.TimeScale;
import dev.mislab.campaign.sim.fault.FaultSchedule;
import dev.mislab.model.GridSize;
import java.time.Duration;

/** An emulated MS1 short of its firmware: what it is, how slow it is, and what goes wrong. */
public final class Hardware {
  final GridSize size;
  final int phaseBits;
  final Duration latchDelay;
  final FaultSchedule faults;
  final Elements elements;

  public Hardware(
      SurfaceSimSettings sim, GridSize size, int phaseBits, TimeScale time, FaultSchedule faults) {
    this.size = size;
    this.phaseBits = phaseBits;
    this.faults = faults;
    latchDelay = time.scale(sim.latchDelay());
    elements = new Elements(size.count(), time.scale(sim.settling()), System::nanoTime);
  }

  /** The states that act on the wave now, in the wire's order. Just after a latch, some are old. */
  public int[] effectiveStates() {
    return elements.now();
  }
}
