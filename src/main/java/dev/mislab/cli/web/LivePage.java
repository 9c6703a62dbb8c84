package dev.mislab.cli.web;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Json;
import dev.mislab.base.Resources;
import dev.mislab.base.Text;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.plan.Settings;
import dev.mislab.campaign.progress.Event;
import dev.mislab.campaign.progress.RunMonitor;
import dev.mislab.campaign.progress.RunMonitor.Request;
import dev.mislab.campaign.store.RunFiles;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.results.Analysis;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Shows a campaign in a browser, and lets it be paused and stopped from there. Browsers ask and
 * nothing is pushed, so the campaign's thread never waits for one.
 */
public final class LivePage implements AutoCloseable {
  private static final Pattern POLL = Pattern.compile("GET /status/(\\w{1,32})/(visible|hidden)");
  private static final Map<String, Request> CONTROLS =
      Map.of(
          "POST /pause", Request.PAUSE, "POST /continue", Request.RUN, "POST /stop", Request.STOP);

  /** What is in the run folder as the session begins. */
  private record Begun(
      Path folder, Plan plan, boolean simulated, int done, List<Integer> complete) {}

  private final Settings settings;
  private final RunMonitor monitor;
  private final RunningEstimate estimate;
  private final Viewers viewers = new Viewers();
  private final PageServer server;
  private volatile @Nullable Begun begun;
  private volatile @Nullable ObjectNode ending;

  /** Serves the page on loopback until it is closed. Port 0 is any free port. */
  public LivePage(Settings settings, FitOptions fit, RunMonitor monitor, int port) {
    this.settings = settings;
    this.monitor = monitor;
    estimate = new RunningEstimate(fit);
    server =
        new PageServer(
            port, files(), this::serve, "choose another --ui-port, or use --ui for any free one");
    server.start();
  }

  /** The address to open. It holds the token, so it belongs in no log. */
  public String address() {
    return server.address();
  }

  /** Tells the page of the run, once there is one. */
  public void begun(RunFolder run) {
    begun =
        new Begun(
            run.path(),
            run.plan(),
            run.simulated(),
            run.snapshots().size(),
            run.completePositions());
  }

  /** Ends on the final estimate, and the lines of the expectations that it does not meet. */
  public void finished(Analysis analysis, List<String> unmet, String message) {
    estimate.conclude(analysis);
    ObjectNode end = Json.object().put("outcome", "finished").put("message", message);
    end.set("unmet", Json.tree(unmet));
    RunFolder run = analysis.run().orElseThrow();
    if (run.targetMet()) {
      end.put("targetDb", settings.training().targetNmseDb().orElse(Double.NaN));
    }
    // The report goes with the ending, because this server stops as soon as the pages have that.
    Path report = run.path().resolve(RunFiles.REPORT).toAbsolutePath();
    try {
      end.put("report", Files.readString(report)).put("reportFile", report.toString());
    } catch (IOException notWritten) {
      end.putNull("report");
    }
    end(end);
  }

  /** Ends without a result. */
  public void failed(boolean stoppedByUser, String message) {
    end(Json.object().put("outcome", stoppedByUser ? "stopped" : "failed").put("message", message));
  }

  /** Gives open pages a moment to fetch the ending. */
  @Override
  public void close() {
    if (ending == null) {
      failed(false, "The terminal has the reason.");
    }
    estimate.close();
    viewers.awaitTold();
    server.close();
  }

  private void end(ObjectNode how) {
    ending = how;
    viewers.wake();
  }

  private static Map<String, String> files() {
    Map<String, String> files = new HashMap<>(Map.of("echarts.js", Resources.chartLibrary()));
    files.put("index.html", Resources.text(LivePage.class, "live.html"));
    for (String path : List.of("/dev/mislab/results/pages/charts.js", "live-plots.js", "live.js")) {
      files.put(path.replaceFirst(".*/", ""), Resources.text(LivePage.class, path));
    }
    return files;
  }

  private void serve(WebRequest request) throws IOException {
    Matcher poll = POLL.matcher(request.line());
    Request wanted = CONTROLS.get(request.line());
    if (poll.matches()) {
      status(request, poll.group(1), poll.group(2).equals("visible"));
    } else if (wanted != null) {
      // The reply goes first, because a stop may close this server.
      try {
        request.reply(202, "text/plain", "Accepted.");
      } finally {
        monitor.request(wanted);
      }
    } else {
      request.refuse(404, "no_such_route", "There is no such page.");
    }
  }

  private void status(WebRequest request, String viewer, boolean visible) throws IOException {
    viewers.hold(viewer, visible);
    ObjectNode end = ending;
    Begun run = begun;
    RunMonitor.Status status = monitor.status();
    if (end == null && run != null && visible) {
      estimate.refresh(run.folder(), status.completePositions().size());
    }
    ObjectNode json = toJson(run, status);
    json.set("estimate", estimate.latest());
    json.set("ending", end);
    request.reply(200, json);
    if (end != null) {
      viewers.told(viewer);
    }
  }

  /** The campaign's state as the page's script reads it. Positions and slots count from 0. */
  private ObjectNode toJson(@Nullable Begun run, RunMonitor.Status status) {
    ObjectNode json = Json.object().put("name", settings.name());
    json.put("simulated", run == null ? settings.usesSimulator() : run.simulated());
    json.put("receiver", settings.analyser().isPresent() ? "Analyser" : "Radio");
    json.set("ms1", Json.tree(settings.geometry().ms1()));
    json.set("ms2", Json.tree(settings.geometry().ms2()));
    json.set("route", Json.tree(run == null ? new int[0] : run.plan().route()));
    json.put("request", Text.lower(status.request().name())).put("phase", status.phase().key());
    json.put("position", status.position()).put("slot", status.slot());
    json.put("done", status.done()).put("total", status.total()).put("driving", status.driving());
    json.put("phaseSeconds", status.inPhase().toSeconds())
        .put("snapshotSeconds", status.snapshotAge().toSeconds());
    Duration left = status.timeLeft();
    json.put("secondsLeft", left == null ? null : left.toSeconds());
    json.set("complete", Json.tree(status.completePositions()));
    if (run != null && status.total() == 0) {
      // The campaign counts only once it measures, which a finished run never does.
      json.put("done", run.done()).put("total", run.plan().snapshots());
      json.set("complete", Json.tree(run.complete()));
    }
    json.set("snr", Json.numbers(status.antennaSnrDb()));
    ObjectNode health = json.putObject("health");
    status
        .contacts()
        .forEach((role, last) -> health.put(role.key(), Text.lower(last.health().name())));
    ArrayNode events = json.putArray("events");
    status.recentEvents().forEach(event -> events.add(event(event)));
    if (run != null && status.slot() >= 0) {
      int[][] planned = run.plan().schedule().states(status.slotPosition());
      json.put("slotPosition", status.slotPosition())
          .put("checkSlot", status.slot() - run.plan().schedule().slots());
      if (status.slot() < planned.length) {
        json.set(
            "pattern", Json.tree(run.plan().patterns().table().phasesDeg(planned[status.slot()])));
      }
    }
    return json;
  }

  private static ObjectNode event(Event event) {
    return Json.object()
        .put("time", event.time().toEpochMilli())
        .put("kind", event.kind().key())
        .put("device", event.device())
        .put("position", event.position())
        .put("message", event.headline());
  }
}
