package dev.mislab.api.bench;

import dev.mislab.base.Text;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.sim.RigObserver;
import dev.mislab.campaign.sim.fault.Fault;
import dev.mislab.campaign.sim.radio.RadioFault;
import dev.mislab.campaign.store.RunFiles;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.campaign.store.StoredSnapshot;
import dev.mislab.estimate.Score;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import dev.mislab.model.arrays.ArrayFile;
import dev.mislab.results.Analysis;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.apache.commons.math3.distribution.GammaDistribution;

/** Holds every stored snapshot against the rig's own record, and against the true channel. */
final class Audit implements RigObserver {
  private record Served(double row, double column, int[] states, boolean afterRelock) {}

  private final Map<String, Served> served = new ConcurrentHashMap<>();
  final Queue<Fault> faults = new ConcurrentLinkedQueue<>();

  Wiring wiring() {
    return new Wiring(Optional.empty(), Optional.empty(), this);
  }

  @Override
  public void served(String requestId, double row, double column, int[] states) {
    served.put(requestId, new Served(row, column, states.clone(), relocked()));
  }

  @Override
  public void struck(Fault fault) {
    faults.add(fault);
  }

  /**
   * The error against the truth. A relock before the first snapshot that counts is part of the
   * channel that was measured, so then the truth's antennas are given the estimate's phases.
   */
  double cascadeNmseDb(Analysis analysis) {
    RunFolder run = analysis.run().orElseThrow();
    if (!served.get(run.allSnapshots().get(0).requestId()).afterRelock()) {
      return analysis.errors().orElseThrow().cascadeNmseDb();
    }
    ComplexMatrix truth = ArrayFile.read(run.path().resolve(RunFiles.TRUTH)).matrix("cascade");
    ComplexMatrix found = analysis.estimate().cascade();
    return Score.nmseDb(
        found,
        ComplexMatrix.of(
            truth.rows(),
            truth.columns(),
            (p, m) ->
                truth
                    .get(p, m)
                    .times(Complex.polar(1, Products.inner(truth, found, p).phaseRad()))));
  }

  /** Each snapshot that is wrong, missing or doubled. */
  List<String> findings(RunFolder run) {
    Plan plan = run.plan();
    ArrayFile truth = ArrayFile.read(run.path().resolve(RunFiles.TRUTH));
    ComplexMatrix cascade = truth.matrix("cascade");
    ComplexMatrix d = truth.matrix("D");
    double noise =
        run.allSnapshots().stream()
            .mapToDouble(StoredSnapshot::noiseVariance)
            .average()
            .orElseThrow();
    double bound =
        1.05
            * noise
            * new GammaDistribution(cascade.rows(), 1).inverseCumulativeProbability(1 - 1e-9);
    TrueBandError echoes = new TrueBandError(run);
    int rx = plan.settings().radio().rx();
    ComplexMatrix overlap = new ComplexMatrix(rx, cascade.rows() / rx);
    for (StoredSnapshot snapshot : run.allSnapshots()) {
      ComplexMatrix conjugate = channel(snapshot, cascade, plan, d).adjoint().transpose();
      overlap = Products.plus(overlap, 1, Products.elementwise(conjugate, snapshot.y()));
    }
    ComplexMatrix phases = lockPhases(overlap);
    List<String> findings = new ArrayList<>();
    Set<String> requests = new HashSet<>();
    for (StoredSnapshot snapshot : run.allSnapshots()) {
      String name = "position " + (snapshot.position() + 1) + " slot " + (snapshot.slot() + 1);
      if (!requests.add(snapshot.requestId())) {
        findings.add(name + " is doubled");
      }
      if (!matchesRecord(plan, snapshot)) {
        findings.add(name + " was taken at another position or pattern");
      }
      ComplexMatrix overTones =
          Products.plus(channel(snapshot, cascade, plan, d), 1, echoes.of(snapshot));
      ComplexMatrix expected = Products.elementwise(phases, overTones);
      double error = snapshot.y().distanceSquared(expected);
      // A snapshot that left some frames out states a larger noise of its own.
      if (error > bound * Math.max(1, snapshot.noiseVariance() / noise)) {
        double unit = noise * cascade.rows();
        findings.add(
            Text.format(
                "%s (request %s) is not the true channel within the noise; over the noise, its error is %.1f, its energy %.1f and the truth's %.1f",
                name,
                snapshot.requestId(),
                error / unit,
                snapshot.y().energy() / unit,
                expected.energy() / unit));
      }
    }
    if (run.allSnapshots().size() != plan.allSnapshots()) {
      findings.add(plan.allSnapshots() - run.allSnapshots().size() + " are missing");
    }
    return findings;
  }

  private boolean relocked() {
    return faults.contains(RadioFault.RADIO_RELOCK);
  }

  /** After a relock the antennas may have other phases than the truth's, but one for the run. */
  private ComplexMatrix lockPhases(ComplexMatrix overlap) {
    return ComplexMatrix.of(
        overlap.rows(),
        overlap.columns(),
        (r, t) -> relocked() ? Complex.polar(1, overlap.get(r, t).phaseRad()) : Complex.ONE);
  }

  private boolean matchesRecord(Plan plan, StoredSnapshot snapshot) {
    Served real = served.get(snapshot.requestId());
    return real != null
        && Math.abs(real.row - plan.geometry().row(snapshot.position())) < 1e-3
        && Math.abs(real.column - plan.geometry().column(snapshot.position())) < 1e-3
        && Arrays.equals(real.states, plan.schedule().states(snapshot.position())[snapshot.slot()]);
  }

  private static ComplexMatrix channel(
      StoredSnapshot at, ComplexMatrix cascade, Plan plan, ComplexMatrix d) {
    int[] states = plan.schedule().states(at.position())[at.slot()];
    int rx = at.y().rows();
    return ComplexMatrix.of(
        rx,
        cascade.rows() / rx,
        (r, t) -> {
          Complex sum = Complex.ZERO;
          for (int m = 0; m < states.length; m++) {
            Complex path =
                cascade.get(t * rx + r, m).times(plan.patterns().table().response(m, states[m]));
            sum = sum.plus(path.times(d.get(at.position(), m)));
          }
          return sum;
        });
  }
}
