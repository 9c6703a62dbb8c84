package dev.mislab.device.script;

import dev.mislab.device.DeviceDescription;
import dev.mislab.device.Latch;
import dev.mislab.device.Surface;

/** MS1 as {@code set_pattern}. A restart of the program counts as one of the surface. */
final class ScriptedSurface implements Surface {
  private final DevicesProgram program;
  private long count;
  private long checksum;

  ScriptedSurface(DevicesProgram program) {
    this.program = program;
  }

  @Override
  public DeviceDescription connect() {
    return program.connect("set_pattern");
  }

  @Override
  public Latch apply(int[] states) {
    // A call that fails is counted too, since it may have found the last pattern lost.
    count++;
    program.call("set_pattern", (Object) states);
    checksum = Latch.checksumOf(states);
    return latched();
  }

  @Override
  public Latch latched() {
    return new Latch(program.boot(), count, checksum);
  }

  @Override
  public void close() {
    program.close();
  }
}
