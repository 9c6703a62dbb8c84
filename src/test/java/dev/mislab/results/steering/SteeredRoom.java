package dev.mislab.results.steering;

import dev.mislab.base.Seeds;
import dev.mislab.campaign.sim.scene.Truth;
import dev.mislab.estimate.Estimate;
import dev.mislab.estimate.terms.StoredModel;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.Products;
import dev.mislab.model.Band;
import dev.mislab.model.Geometry;
import dev.mislab.model.StateTable;
import dev.mislab.model.arrays.MeasurementFile;
import dev.mislab.model.arrays.Notes;
import dev.mislab.results.Analysis;
import dev.mislab.results.Input;
import dev.mislab.results.SavedResult;
import dev.mislab.results.calibration.Room;
import dev.mislab.results.steering.Steering.Objective;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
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
    Steering steering = steer(room, room.estimate(), objective);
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
  static Channels truth(Room room) {
    int[] states = new int[room.size().geometry().ms1().count()];
    ComplexMatrix measured = row(channel(room, 0, states));
    ComplexMatrix surface =
        truth(room, new ComplexMatrix(1, measured.columns())).at(0, List.of(states)).get(0);
    return truth(room, Products.plus(measured, -1, surface));
  }

  private static Channels truth(Room room, ComplexMatrix leakage) {
    Truth truth = room.scene().truth();
    int[] positions = room.size().geometry().allPositions();
    StoredModel model =
        new StoredModel(
            room.size().geometry().ms1(),
            truth.g(),
            truth.h(),
            truth.d(),
            Collections.nCopies(positions.length, Complex.ONE),
            ComplexMatrix.of(leakage.columns(), positions.length, (p, u) -> leakage.get(0, p)),
            Map.of());
    return new Channels(
        List.of(Channels.Tone.of(model, room.size().patterns().table())), positions);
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

  static Steering steer(Room room, Estimate estimate, Objective objective) {
    return new Steering(result(room, estimate), objective);
  }

  static SavedResult result(Room room, Estimate estimate) {
    StateTable table = room.size().patterns().table();
    Band band =
        new Band(
            new double[0],
            List.of(room.measurement()),
            Optional.of(new Band.States(table, List.of(table))));
    MeasurementFile data =
        new MeasurementFile(
            band,
            Optional.empty(),
            OptionalDouble.empty(),
            OptionalDouble.empty(),
            true,
            List.of(),
            0,
            "",
            Notes.NONE,
            Optional.empty());
    Analysis analysis =
        new Analysis(Input.of(data), estimate, Optional.empty(), Optional.empty(), List.of());
    return analysis.result();
  }
}
