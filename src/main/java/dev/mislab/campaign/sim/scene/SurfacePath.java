package dev.mislab.campaign.sim.scene;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.nio.IntBuffer;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;

/** The paths through the MS1 elements at one set of frequencies. It is safe to share by threads. */
final class SurfacePath {
  /** The waves that are remembered take at most about 32 MB. */
  private static final int REMEMBERED_ENTRIES = 1 << 21;

  /**
   * One pattern's way through MS1.
   *
   * @param waves tx x M, as they leave MS1
   * @param uncovered one row whose entry t * rx + r is Y[r, t], if MS2 passed those waves unchanged
   */
  record Passage(ComplexMatrix waves, ComplexMatrix uncovered) {}

  /** All that a passage depends on. MS2's place counts only if MS2 is part of the network. */
  private record Cause(IntBuffer states, Optional<Offset> ms2) {}

  private final FixedLayer ms1;
  private final MovableLayer ms2;
  private final ComplexMatrix conjugateG;
  private final ComplexMatrix ht;
  private final int rx;
  private final Map<Cause, Passage> remembered = new ConcurrentHashMap<>();

  /** Row t * rx + r of {@code g} is row r of G at transmit antenna t's frequency. */
  SurfacePath(FixedLayer ms1, MovableLayer ms2, ComplexMatrix g, ComplexMatrix ht) {
    this.ms1 = ms1;
    this.ms2 = ms2;
    this.ht = ht;
    conjugateG = g.conjugate();
    rx = g.rows() / ht.rows();
  }

  /** Whether {@link #passage} depends on where MS2 is. */
  boolean dependsOnPlace() {
    return holdsMs2() || (ms1.network().isPresent() && ms2.reflects());
  }

  /** Whether a passage has been through MS2 already. */
  private boolean holdsMs2() {
    return ms1.network().isPresent() && ms2.joinsNetwork();
  }

  /** One row whose entry t * rx + r is Y[r, t], with MS2 really at this place. */
  ComplexMatrix at(Offset place, int[] states) {
    return covered(passage(states, place), ms2.departure(place));
  }

  /** A network takes long to solve, and a radio asks for one state of the rig many times. */
  Passage passage(int[] states, Offset place) {
    if (ms1.network().isEmpty()) {
      return passageOf(ms1.transmit(states, ht, Patch.NONE));
    }
    if (remembered.size() > REMEMBERED_ENTRIES / (ht.rows() * ht.columns() + 64)) {
      remembered.clear();
    }
    return remembered.computeIfAbsent(
        new Cause(
            IntBuffer.wrap(states.clone()), Optional.of(place).filter(unused -> dependsOnPlace())),
        unused -> passageOf(waves(states, place)));
  }

  /** The row {@code uncovered}, with MS2 put in where it departs from 1. */
  ComplexMatrix covered(Passage passage, Patch departure) {
    ComplexMatrix sums = passage.uncovered().copy();
    double[] sumRe = sums.re(0);
    double[] sumIm = sums.im(0);
    for (int i = 0; i < departure.elements().length && !holdsMs2(); i++) {
      int m = departure.elements()[i];
      for (int t = 0; t < ht.rows(); t++) {
        Complex wave = passage.waves().get(t, m).times(departure.values()[i]);
        for (int k = t * rx; k < (t + 1) * rx; k++) {
          double re = conjugateG.re(k)[m];
          double im = -conjugateG.im(k)[m];
          sumRe[k] += wave.re() * re - wave.im() * im;
          sumIm[k] += wave.re() * im + wave.im() * re;
        }
      }
    }
    return sums;
  }

  private ComplexMatrix waves(int[] states, Offset place) {
    if (!holdsMs2()) {
      return ms1.transmit(states, ht, ms2.reflection(place));
    }
    MovableLayer.Scattering layer = ms2.scattering(place);
    ComplexMatrix arriving =
        ms2.isPassedTwice() ? Products.times(ht, layer.passing().transpose()) : ht;
    return Products.times(
        ms1.plus(layer.returning()).transmit(states, arriving, ms2.reflection(place)),
        layer.passing());
  }

  private Passage passageOf(ComplexMatrix waves) {
    return new Passage(
        waves,
        ComplexMatrix.of(
            1, conjugateG.rows(), (row, k) -> Products.inner(conjugateG, k, waves, k / rx)));
  }
}
