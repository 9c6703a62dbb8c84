package dev.mislab.api.bench;

import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.sim.scene.Scene;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.campaign.store.StoredSnapshot;
import dev.mislab.device.capture.RadioSettings;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import dev.mislab.model.Pilots;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/**
 * How far a simulated room's echoes move a noiseless snapshot from the channel at the carrier. The
 * snapshot is the mean over the pilot's tones, at the common delay that makes it strongest.
 */
final class TrueBandError {
  /** The delay is searched for from 0 to one sample, in this many steps. */
  private static final int DELAY_STEPS = 50;

  private final Plan plan;
  private final Pilots pilots;
  private final double binHz;
  private final Scene room;

  TrueBandError(RunFolder run) {
    plan = run.plan();
    RadioSettings radio = plan.settings().radio();
    pilots = radio.layout().pilots();
    binHz = radio.sampleRateHz() / pilots.frameSamples();
    room =
        Scene.draw(
            Setup.of(run).sim().scene(),
            plan.geometry(),
            plan.settings().pitchMm(),
            radio.carrierHz(),
            radio.rx(),
            radio.tx(),
            plan.typicalPatterns(),
            plan.route(),
            plan.settings().seed());
  }

  ComplexMatrix of(StoredSnapshot at) {
    if (room.isFlat()) {
      return new ComplexMatrix(at.y().rows(), at.y().columns());
    }
    int row = plan.geometry().row(at.position());
    int column = plan.geometry().column(at.position());
    int[] states = plan.schedule().states(at.position())[at.slot()];
    List<ComplexMatrix> tones =
        IntStream.range(0, Pilots.TONES_PER_ANTENNA)
            .mapToObj(tone -> room.channel(row, column, states, offsetsHz(tone)))
            .toList();
    ComplexMatrix strongest =
        IntStream.rangeClosed(0, DELAY_STEPS)
            .mapToObj(step -> mean(tones, (double) step / DELAY_STEPS))
            .max(Comparator.comparingDouble(ComplexMatrix::energy))
            .orElseThrow();
    return Products.plus(strongest, -1, room.channel(row, column, states));
  }

  private double[] offsetsHz(int tone) {
    return IntStream.range(0, pilots.tx()).mapToDouble(t -> binHz * pilots.bin(t, tone)).toArray();
  }

  private ComplexMatrix mean(List<ComplexMatrix> tones, double delaySamples) {
    ComplexMatrix mean = new ComplexMatrix(tones.get(0).rows(), pilots.tx());
    for (int tone = 0; tone < tones.size(); tone++) {
      for (int t = 0; t < pilots.tx(); t++) {
        double turnRad = 2 * Math.PI * delaySamples * pilots.bin(t, tone) / pilots.frameSamples();
        Complex weight = Complex.polar(1.0 / tones.size(), turnRad);
        for (int r = 0; r < mean.rows(); r++) {
          mean.add(r, t, tones.get(tone).get(r, t).times(weight));
        }
      }
    }
    return mean;
  }
}
