package dev.mislab.campaign.sim.radio;

import dev.mislab.math.Complex;
import dev.mislab.math.IqBlock;
import dev.mislab.model.signal.CaptureLayout;
import java.util.SplittableRandom;

/** The phase at which each channel's synthesiser is locked. All start at 0. */
final class Synthesisers {
  private static final double LEAST_STEP_RAD = Math.toRadians(20);

  private final CaptureLayout layout;
  private final SplittableRandom random;

  /** The receiver's channels, the reference among them, and then the transmitter's. */
  private final double[] phaseRad;

  Synthesisers(CaptureLayout layout, SplittableRandom random) {
    this.layout = layout;
    this.random = random;
    phaseRad = new double[layout.channels() + layout.tx()];
  }

  /** One channel locks anew, 20 to 180 degrees away. */
  void relock() {
    double stepRad = random.nextDouble(LEAST_STEP_RAD, Math.PI);
    phaseRad[random.nextInt(phaseRad.length)] += random.nextBoolean() ? stepRad : -stepRad;
  }

  Complex transmitGain(int antenna) {
    return Complex.polar(1, phaseRad[layout.channels() + antenna]);
  }

  /** The block as the receiver mixes it down, with a further phase on every channel. */
  IqBlock receive(IqBlock iq, double commonRad) {
    IqBlock mixed = iq;
    for (int channel = 0; channel < layout.channels(); channel++) {
      // The reference is cabled to the first transmit antenna.
      boolean reference = channel == layout.referenceChannel().orElse(-1);
      double rad = commonRad + phaseRad[channel] + (reference ? phaseRad[layout.channels()] : 0);
      mixed = rad == 0 ? mixed : Damage.turn(mixed, channel, rad);
    }
    return mixed;
  }
}
