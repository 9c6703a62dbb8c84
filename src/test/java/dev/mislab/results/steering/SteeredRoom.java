package dev.mislab.results.steering;

import dev.mislab.base.Seeds;
import dev.mislab.campaign.sim.scene.Scene;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.Products;
import dev.mislab.model.Geometry;
import dev.mislab.results.calibration.Room;
import java.util.Arrays;
import java.util.SplittableRandom;

/**
 * Steering by an estimate, tried in the simulated room.
 *
 * @param shortfallDb the true power of the same search's choice from the true channel, over that of
 *     this choice
 * @param capacityShortfall likewise, in bit/s/Hz
 */
public record SteeredRoom(
    Gain predicted, Gain measured, double shortfallDb, double capacityShortfall) {
  public static SteeredRoom of(Room room, Objective objective) {
    Room.Size size = room.size();
    Steering steering =
        Steering.choose(room.measurement(), room.estimate(), size.patterns().table(), objective);
    Gain measured =
        visit(room, steering.trial(size.geometry(), 1).get(0), steering.position()).measured();

    LinkBudget budget = new LinkBudget(size.rx(), size.tx(), room.scene().noiseVariance());
    PatternSearch.Choice ideal =
        PatternSearch.best(truth(room), channel -> budget.value(objective, channel)).get(0);
    LinkBudget.Figures best = trueFigures(room, budget, ideal.place(), ideal.states());
    LinkBudget.Figures reached =
        trueFigures(room, budget, steering.position(), steering.pattern().states()[0]);
    return new SteeredRoom(
        steering.predicted(),
        measured,
        Decibels.of(best.power() / reached.power()),
        best.capacity() - reached.capacity());
  }

  public double surpriseDb() {
    return Math.abs(measured.gainDb() - predicted.gainDb());
  }

  /** The true model at the drift of the first position. Leakage is what the surface leaves. */
  static ChannelModel truth(Room room) {
    Scene scene = room.scene();
    int[] positions = room.size().geometry().allPositions();
    ComplexMatrix paths = scene.truth().cascade().transpose();
    var table = room.size().patterns().table();
    ComplexMatrix none = new ComplexMatrix(positions.length, paths.columns());
    int[] states = new int[paths.rows()];
    ComplexMatrix surface =
        new ChannelModel(positions, paths, scene.truth().d(), none, table).channel(0, states);
    ComplexMatrix leakage = Products.plus(row(channel(room, 0, states)), -1, surface);
    return new ChannelModel(
        positions, paths, scene.truth().d(), Products.plusRow(none, 1, leakage), table);
  }

  /** Measures a stop's patterns with MS2 really at {@code position}. */
  static StopResult visit(Room room, TrialStop stop, int position) {
    SplittableRandom random = Seeds.stream(1, "trial noise");
    return stop.judge(
        Arrays.stream(stop.shots())
            .map(states -> noisy(room, channel(room, position, states), random))
            .toList());
  }

  static LinkBudget.Figures trueFigures(Room room, LinkBudget budget, int position, int[] states) {
    return budget.of(row(channel(room, position, states)));
  }

  private static ComplexMatrix channel(Room room, int position, int[] states) {
    Geometry geometry = room.size().geometry();
    return room.scene().channel(geometry.row(position), geometry.column(position), states);
  }

  private static ComplexMatrix noisy(Room room, ComplexMatrix channel, SplittableRandom random) {
    double std = Math.sqrt(room.scene().noiseVariance());
    return ComplexMatrix.of(
        channel.rows(),
        channel.columns(),
        (r, t) -> channel.get(r, t).plus(Complex.gaussian(random).times(std)));
  }

  private static ComplexMatrix row(ComplexMatrix channel) {
    int rx = channel.rows();
    return ComplexMatrix.of(1, rx * channel.columns(), (one, p) -> channel.get(p % rx, p / rx));
  }
}
