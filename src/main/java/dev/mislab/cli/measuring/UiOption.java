package dev.mislab.cli.measuring;

import dev.mislab.api.bench.Session;
import dev.mislab.base.InputException;
import dev.mislab.base.Progress;
import dev.mislab.base.Text;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.cli.console.Failures;
import dev.mislab.cli.web.LivePage;
import dev.mislab.results.Analysis;
import java.io.IOException;
import java.nio.file.Path;
import java.util.OptionalInt;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** The {@code --ui} and {@code --ui-port} options. */
final class UiOption {
  private static final int HIGHEST_PORT = 65535;

  @Option(names = "--ui", description = "Serve a live page on this machine, and print its address.")
  private boolean ui;

  @Option(
      names = "--ui-port",
      paramLabel = "PORT",
      description = "As --ui, on this port instead of any free one.")
  private @Nullable Integer port;

  @Spec(Spec.Target.MIXEE)
  private CommandSpec command;

  /** Empty without a live page; 0 for any free port. */
  OptionalInt port() {
    if (port == null) {
      return ui ? OptionalInt.of(0) : OptionalInt.empty();
    }
    if (port < 0 || port > HIGHEST_PORT) {
      throw new InputException("--ui-port must be from 0 to 65535, not " + port);
    }
    return OptionalInt.of(port);
  }

  /** Runs a session, with a live page if one was asked for. */
  Analysis begin(
      MeasuringCommand.Start start,
      Session session,
      Path folder,
      Consumer<String> say,
      Supplier<String> howToContinue)
      throws IOException {
    if (port().isEmpty()) {
      return start.begin(session);
    }
    try (LivePage page =
        new LivePage(
            session.setup().settings(),
            session.fit().withProgress(Progress.IGNORED),
            session.monitor(),
            port().getAsInt())) {
      if (command.name().equals("resume")) {
        page.begun(RunFolder.open(folder));
      }
      say.accept("Live page: " + page.address());
      try {
        Analysis analysis = start.begin(shownOn(page, session));
        page.finished(
            analysis,
            session.setup().expectations().unmet(analysis),
            Session.whereSaved(analysis, folder));
        return analysis;
      } catch (IOException | RuntimeException failure) {
        boolean stopped = Failures.exitCode(failure) == Failures.INTERRUPTED;
        String reason = stopped ? "" : Text.sentence(Failures.message(failure));
        page.failed(stopped, (reason + " " + howToContinue.get()).strip());
        throw failure;
      }
    }
  }

  private static Session shownOn(LivePage page, Session plain) {
    return new Session(
        plain.setup(),
        plain.fit(),
        plain.wiring(),
        plain.monitor(),
        plain.begun().andThen(page::begun),
        plain.calibration());
  }
}
