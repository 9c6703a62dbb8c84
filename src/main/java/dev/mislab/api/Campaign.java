package dev.mislab.api;

import dev.mislab.api.bench.Session;
import dev.mislab.api.bench.Setup;
import dev.mislab.api.bench.Wiring;
import dev.mislab.base.InputException;
import dev.mislab.campaign.progress.RunMonitor;
import dev.mislab.device.Receiver;
import dev.mislab.device.Stage;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.results.Analysis;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.slf4j.LoggerFactory;

/** A campaign file, ready to run. It is immutable. */
public final class Campaign {
  private final Setup setup;
  private final Wiring wiring;

  private Campaign(Setup setup, Wiring wiring) {
    this.setup = setup;
    this.wiring = wiring;
  }

  public static Campaign read(Path file) {
    return new Campaign(
        Setup.read(file, List.of(), LoggerFactory.getLogger(Campaign.class)::warn), Wiring.PLAIN);
  }

  /** Reads the text of a campaign file. Relative paths start from the working folder. */
  public static Campaign parse(String toml) {
    return new Campaign(Setup.parse(toml), Wiring.PLAIN);
  }

  /** Uses a lab's own stage in place of {@code port}. The campaign connects and closes it. */
  public Campaign withStage(Stage stage) {
    setup.settings().geometry().requireMs2("a stage");
    if (!setup.resolved().path("stage").has("origin_mm")
        || setup.settings().motion().travel().isEmpty()) {
      throw new InputException(
          "a stage of your own needs origin_mm, travel_x_mm and travel_y_mm under [stage]");
    }
    return new Campaign(
        setup, new Wiring(Optional.of(stage), wiring.receiver(), wiring.observer()));
  }

  /** Uses a lab's own receiver in place of {@code service}. The campaign connects and closes it. */
  public Campaign withReceiver(Receiver receiver) {
    return new Campaign(
        setup, new Wiring(wiring.stage(), Optional.of(receiver), wiring.observer()));
  }

  /** Serves all three simulated devices on free loopback ports, as {@code mislab sim} does. */
  public Rig startRig() {
    return new Rig(setup);
  }

  /** As {@code mislab run}, into a folder that is new or empty. Interrupt the thread to stop it. */
  public Result run(Path folder) throws IOException {
    return result(session().run(folder, false));
  }

  /** As {@code mislab resume --campaign}. It needs a stage that homes. */
  public Result resume(Path folder) throws IOException {
    return result(session().resume(folder, false));
  }

  private Session session() {
    return new Session(
        setup, FitOptions.of(Method.AUTO), wiring, RunMonitor.unwatched(), run -> {});
  }

  private Result result(Analysis analysis) {
    return new Result(analysis, setup.expectations().unmet(analysis));
  }
}
