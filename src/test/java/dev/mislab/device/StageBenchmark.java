package dev.mislab.device;

import dev.mislab.base.Text;
import dev.mislab.campaign.sim.stage.StageRig;
import dev.mislab.device.grbl.GrblStage;
import dev.mislab.device.zaber.ZaberStage;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Prints what the drivers cost: with an instant stage, and beside the time of a real move. */
@Tag("slow")
class StageBenchmark {
  /** 25 mm at 25 mm/s, with ramps of 500 mm/s^2. */
  private static final double MOTION_MS = 1050;

  @ParameterizedTest
  @ValueSource(strings = {"grbl", "zaber"})
  void measure(String driver) {
    try (StageRig rig = rig(driver, 0);
        Stage stage = stage(driver, rig)) {
      System.out.println(
          Text.format(
              "%s, instant: connect %.2f ms, home %.2f ms, move %.2f ms",
              driver,
              medianMs(200, i -> stage.connect()),
              medianMs(200, i -> stage.home()),
              medianMs(200, i -> stage.moveTo(target(i)))));
    }
    try (StageRig rig = rig(driver, 1);
        Stage stage = stage(driver, rig)) {
      stage.connect();
      stage.home();
      stage.moveTo(target(1));
      double ratio = medianMs(9, i -> stage.moveTo(target(i))) / MOTION_MS;
      System.out.println(
          Text.format("%s, real time: a move takes %.3f x its motion", driver, ratio));
    }
  }

  private static StagePoint target(int index) {
    return new StagePoint(index % 2 == 0 ? -100 : -125, -100);
  }

  private static StageRig rig(String driver, double timeScale) {
    return new StageRig("driver = '" + driver + "'", StageRig.TRAVEL, timeScale);
  }

  private static Stage stage(String driver, StageRig rig) {
    return driver.equals("grbl") ? new GrblStage(rig.settings()) : new ZaberStage(rig.settings());
  }

  private static double medianMs(int repeats, IntConsumer action) {
    return IntStream.range(0, repeats)
        .mapToDouble(
            i -> {
              long start = System.nanoTime();
              action.accept(i);
              return (System.nanoTime() - start) / 1e6;
            })
        .sorted()
        .toArray()[repeats / 2];
  }
}
