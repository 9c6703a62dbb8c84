package dev.mislab.cli.web;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Daemons;
import dev.mislab.base.Deadline;
import dev.mislab.base.InputException;
import dev.mislab.base.Progress;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.estimate.TrustLimits;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.results.Analysis;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The estimate from the positions measured so far, fitted in the background when asked for. */
final class RunningEstimate implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(RunningEstimate.class);

  /** Linux ignores a Java thread's priority, so the fit also rests for nine tenths of the time. */
  private static final int REST_PER_WORK = 9;

  private static final List<String> PLOTTED =
      List.of(
          "positions",
          "expected_nmse_db",
          "prediction_error_db",
          "prediction_error_is_upper_limit");

  private final FitOptions options;
  private final SortedMap<Integer, JsonNode> historyByPositions = new TreeMap<>();
  private @Nullable ObjectNode latest;
  private @Nullable Thread worker;
  private Deadline rest = Deadline.after(Duration.ZERO);
  private int positionsTried;
  private boolean closed;

  RunningEstimate(FitOptions options) {
    // A given D has the rows of the whole campaign, not of the positions so far.
    this.options =
        options.method() == Method.BALS
            ? FitOptions.of(Method.AUTO)
            : options.withProgress(Progress.IGNORED);
  }

  /** Starts a fit if there is new data and the last one has had its rest. Never waits. */
  @SuppressWarnings("ThreadPriorityCheck") // Only a hint; the rest is what bounds the load.
  synchronized void refresh(Path folder, int positions) {
    boolean news = TrustLimits.worthFitting(positions) && positions != positionsTried;
    if (news && !closed && worker == null && rest.passed()) {
      positionsTried = positions;
      worker = Daemons.thread("running-estimate", () -> fit(folder));
      worker.setPriority(Thread.MIN_PRIORITY);
      worker.start();
    }
  }

  synchronized @Nullable ObjectNode latest() {
    return latest;
  }

  /** Shows the final estimate, which no fit that is still running can replace. */
  synchronized void conclude(Analysis analysis) {
    show(analysis);
    close();
  }

  @Override
  public synchronized void close() {
    closed = true;
    if (worker != null) {
      worker.interrupt();
    }
  }

  private void fit(Path folder) {
    long startNanos = System.nanoTime();
    try {
      show(Analysis.soFar(RunFolder.open(folder), options));
    } catch (InputException tooFewPositions) {
      LOG.debug("No running estimate yet", tooFewPositions);
    } catch (IOException | RuntimeException | OutOfMemoryError e) {
      LOG.debug("The running estimate was given up", e);
    } finally {
      restAfter(Duration.ofNanos(System.nanoTime() - startNanos));
    }
  }

  private synchronized void restAfter(Duration work) {
    rest = Deadline.after(work.multipliedBy(REST_PER_WORK));
    worker = null;
  }

  private synchronized void show(Analysis analysis) {
    if (closed) {
      return;
    }
    latest = analysis.toJson();
    latest.remove(List.of("outliers", "by_frequency"));
    historyByPositions.put(latest.path("positions").asInt(), latest.deepCopy().retain(PLOTTED));
    latest.putArray("history").addAll(historyByPositions.values());
  }
}
