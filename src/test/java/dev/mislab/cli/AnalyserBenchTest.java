package dev.mislab.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.api.bench.Setup;
import dev.mislab.base.Progress;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.progress.Role;
import dev.mislab.campaign.sim.RigObserver;
import dev.mislab.campaign.sim.RigOptions;
import dev.mislab.campaign.sim.SimRig;
import dev.mislab.campaign.sim.scene.Scene;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.model.Band;
import dev.mislab.model.Measurement;
import dev.mislab.results.SavedResult;
import dev.mislab.testing.PseudoTerminal;
import dev.mislab.testing.Trials;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** From {@code init} to a report, with the board on a serial port and the analyser on a socket. */
class AnalyserBenchTest {
  @TempDir Path folder;

  @Test
  void theBenchOfInitGivesAReportWithNoBroker() throws IOException {
    Scene.Wideband room = measure(List.of("training.slots=512", "training.vary=false"));

    // Least squares on 512 orthogonal patterns leaves each element 1/512 of the noise.
    double leastSquares = 256 * room.noiseVariance() / 512;
    double meanError = 0;
    double meanClaim = 0;
    for (SavedResult one : SavedResult.read(folder.resolve("run"), Progress.IGNORED).band()) {
      ComplexMatrix real = room.truth(one.carrierHz().orElseThrow()).cascade();
      double error = one.cascade().distanceSquared(real) / leastSquares;
      // The error of 256 elements scatters by 1/16, so this is five deviations.
      assertThat(error).isLessThan(1.32);
      meanError += error / 201;
      meanClaim +=
          Decibels.toPowerRatio(one.fit().expectedNmseDb()) * real.energy() / leastSquares / 201;
    }
    assertThat(Decibels.of(meanError)).isCloseTo(0, within(0.1));
    assertThat(Decibels.of(meanClaim / meanError)).isCloseTo(0, within(0.2));
  }

  @Test
  void soDoesTheSameWithAnMs2OnGrbl() throws IOException {
    int side = Trials.of(4, 16).count();
    measure(
        List.of(
            "surface.ms1=" + side + "x" + side,
            "training.slots=" + 2 * side * side,
            "surface.ms2=2x2",
            "training.positions=4",
            "stage.settle_ms=0"));
  }

  private Scene.Wideband measure(List<String> changes) throws IOException {
    Cli.json("init", folder, "--for", "vna");
    Path file = folder.resolve("campaign.toml");
    Path out = folder.resolve("run");
    List<String> sets = new ArrayList<>(changes);
    sets.addAll(List.of("sim.time_scale=0", "surface.settle_ms=0"));
    Setup setup = Setup.read(file, sets, caution -> {});
    Plan plan = Plan.of(setup.settings());
    RigOptions options = RigOptions.local(EnumSet.allOf(Role.class), 1, RigObserver.NONE);
    JsonNode result;
    try (SimRig rig = SimRig.start(plan, setup.sim(), options);
        PseudoTerminal board =
            PseudoTerminal.bridgedTo(rig.address(Role.SURFACE).orElseThrow(), folder)) {
      sets.add("surface.port=" + board.path());
      sets.add("analyser.address=" + rig.address(Role.RADIO).orElseThrow());
      sets.add("stage.port=" + rig.address(Role.STAGE).orElseThrow());
      List<Object> command = new ArrayList<>(List.of("run", file, "--out", out));
      sets.forEach(set -> command.add("--set=" + set));
      result = Cli.json(command.toArray());
    }

    assertThat(result.path("verdict").asText()).as("%s", result).isEqualTo("sound");
    assertThat(Files.readString(out.resolve("report.html"))).contains("N5247B", "OpenSourceRIS");
    Band band = RunFolder.open(out).band();
    assertThat(band.size()).isEqualTo(201);
    Scene.Wideband room = SimRig.room(plan, setup.sim());
    assertEverySnapshotIsOfItsPattern(band, room);
    return room;
  }

  /** One wrong element in 256 would add 16 times the noise. */
  private static void assertEverySnapshotIsOfItsPattern(Band band, Scene.Wideband room) {
    Measurement any = band.at(band.centre());
    for (int slab = 0; slab < any.positions().length; slab++) {
      int row = any.geometry().row(any.positions()[slab]);
      int column = any.geometry().column(any.positions()[slab]);
      for (int s = 0; s < any.y().slots(); s++) {
        int[] states =
            Arrays.stream(any.patterns().at(slab).re(s)).mapToInt(c -> c < 0 ? 1 : 0).toArray();
        double error = 0;
        for (int f = 0; f < band.size(); f += 10) {
          Complex real = room.channel(band.frequenciesHz()[f], row, column, states).get(0, 0);
          error += band.measurements().get(f).y().slab(slab).get(0, s).minus(real).power() / 21;
        }
        assertThat(error).isLessThan(3 * room.noiseVariance());
      }
    }
  }
}
