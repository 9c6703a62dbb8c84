package dev.mislab.cli.control;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.InputException;
import dev.mislab.base.Json;
import dev.mislab.base.Resources;
import dev.mislab.base.StoppedException;
import dev.mislab.base.Text;
import dev.mislab.campaign.instrument.Instruments;
import dev.mislab.campaign.instrument.Procedure;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.plan.Settings;
import dev.mislab.campaign.progress.Event;
import dev.mislab.campaign.progress.Role;
import dev.mislab.campaign.progress.RunMonitor;
import dev.mislab.cli.web.PageServer;
import dev.mislab.cli.web.WebRequest;
import dev.mislab.device.DeviceDescription;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Serves connected instruments to the control page and to scripts, until it is closed. */
public final class ControlServer implements AutoCloseable {
  private static final int MOST_BODY_BYTES = 1 << 20;

  /**
   * With this query the status is always 200, because browsers log any other and MATLAB discards
   * its message. That lets the reply begin early, and so shows whether the client is still there.
   */
  private static final String ATTENDED = "attended";

  private static final Duration PULSE = Duration.ofMillis(100);
  private static final String ROUTES =
      "GET /v1/state, and POST /v1/ with home, move, jog, stop, origin, pattern, snapshot or meter";

  private final Instruments instruments;
  private final RadioPath path;
  private final CarriageRequests carriage;
  private final DeviceThread devices = new DeviceThread();
  private final PageServer server;
  private final boolean simulated;

  private ControlServer(Instruments instruments, int port) {
    this.instruments = instruments;
    // There is no journal, and the events must not pile up waiting for one.
    instruments.recordTo(event -> {});
    simulated = instruments.connected().values().stream().anyMatch(DeviceDescription::simulated);
    path = new RadioPath(instruments);
    carriage = new CarriageRequests(instruments, path::forgetPrevious);
    Map<String, String> files =
        Stream.of("index.html", "control.css", "control.js", "surface.js", "meter.js")
            .collect(
                Collectors.toMap(name -> name, name -> Resources.text(ControlServer.class, name)));
    server =
        new PageServer(
            port, files, this::serve, "choose another --port, or leave it out for any free one");
  }

  /**
   * The procedure that serves on loopback for as long as {@code host} runs. Nothing moves until a
   * client asks.
   *
   * @param port 0 for any free one
   */
  public static <R> Procedure<R> serving(int port, Function<ControlServer, R> host) {
    return new Procedure<>() {
      @Override
      public R perform(Instruments instruments) {
        try (ControlServer control = new ControlServer(instruments, port)) {
          control.devices.start();
          control.server.start();
          return host.apply(control);
        }
      }

      @Override
      public boolean followsRoute() {
        return false;
      }
    };
  }

  /** How to reach this server. It holds the token, so it belongs in no log. */
  public ObjectNode addresses() {
    ObjectNode json = Json.object().put("url", server.address()).put("api", server.root());
    return json.put("token", server.token()).put("simulated", simulated);
  }

  @Override
  public void close() {
    devices.close();
    server.close();
    if (carriage.isOffMark()) {
      instruments.tell(
          Event.of(
              Event.Kind.WARNING,
              Role.STAGE,
              "the carriage is not on its starting mark. Put it back and reset the controller there, or"
                  + " the next command will take this place for X 0, Y 0"));
    }
  }

  private void serve(WebRequest request) throws IOException {
    boolean attended = request.query().equals(ATTENDED);
    try {
      if (!attended && !request.query().isEmpty()) {
        throw new InputException("the only query is ?attended; values go in the body, as JSON");
      }
      String body = request.body(MOST_BODY_BYTES);
      // A stop is obeyed whatever comes with it.
      request.reply(
          200,
          request.line().equals("POST /v1/stop")
              ? stop(request)
              : answer(request, Body.parse(body)));
    } catch (RuntimeException failure) {
      Refusal refusal = Refusal.of(failure);
      request.refuse(
          attended ? 200 : refusal.status(), refusal.code(), String.valueOf(refusal.getMessage()));
    }
  }

  private ObjectNode answer(WebRequest request, Body body) throws IOException {
    return switch (request.line()) {
      case "GET /v1/state" -> state();

      case "POST /v1/home" -> await(request, devices.submit(carriage.home(body), true));
      case "POST /v1/move" -> await(request, devices.submit(carriage.move(body), true));
      case "POST /v1/jog" -> await(request, devices.submit(carriage.jog(body), true));
      case "POST /v1/origin" -> await(request, devices.submit(carriage.takeOrigin(body), false));
      case "POST /v1/pattern" -> await(request, devices.submit(path.pattern(body), false));
      case "POST /v1/snapshot" ->
          await(request, devices.submit(measuring(body, path::snapshot), false));
      case "POST /v1/meter" -> await(request, devices.submit(measuring(body, path::meter), false));
      default ->
          throw new Refusal(
              404,
              "no_such_route",
              Text.quote(request.line()) + " is not a route; there are " + ROUTES);
    };
  }

  private Supplier<ObjectNode> measuring(Body body, Supplier<ObjectNode> measurement) {
    body.allowOnly();
    return () -> {
      carriage.requireUnmoved();
      return carriage.writePlace(measurement.get()).put("simulated", simulated);
    };
  }

  /** Answers once the stage is at rest. */
  private ObjectNode stop(WebRequest request) throws IOException {
    Optional<DeviceThread.Turn> halting = devices.stop();
    try {
      if (halting.isPresent()) {
        await(request, halting.get());
      }
    } catch (Refusal ended) {
      if (!ended.code().equals("stopped")) {
        throw ended;
      }
    }
    return carriage.writePlace(Json.object()).put("was_moving", halting.isPresent());
  }

  /** The devices' own time-outs bound this wait. */
  private ObjectNode await(WebRequest request, DeviceThread.Turn turn) throws IOException {
    try {
      while (true) {
        try {
          return turn.result().get(PULSE.toMillis(), TimeUnit.MILLISECONDS);
        } catch (TimeoutException stillWorking) {
          if (request.query().equals(ATTENDED)) {
            request.keepWaiting();
          }
        }
      }
    } catch (ExecutionException failed) {
      throw Refusal.of(Objects.requireNonNull(failed.getCause()));
    } catch (InterruptedException closing) {
      throw new StoppedException(closing);
    } catch (IOException clientGone) {
      devices.cancel(turn);
      throw clientGone;
    }
  }

  private ObjectNode state() {
    Plan plan = instruments.plan();
    Settings settings = plan.settings();
    ObjectNode json = Json.object().put("name", settings.name()).put("simulated", simulated);
    json.set("ms1", Json.tree(settings.geometry().ms1()));
    json.set("ms2", settings.geometry().hasMs2() ? Json.tree(settings.geometry().ms2()) : null);
    json.put("positions", settings.geometry().positions().count())
        .put("pitch_mm", settings.pitchMm());
    json.put("levels", plan.patterns().table().states()).put("slots", plan.patterns().slots());
    json.put("rx", settings.rx()).put("tx", settings.tx());
    json.put("moving", devices.isMoving());
    carriage.writeState(json);
    path.writeState(json);
    RunMonitor.Status status = instruments.monitor().status();
    ObjectNode connected = json.putObject("devices");
    instruments
        .connected()
        .forEach(
            (role, device) ->
                connected
                    .putObject(role.key())
                    .put("summary", device.summary())
                    .put(
                        "health",
                        Text.lower(
                            status
                                .health()
                                .getOrDefault(role, RunMonitor.Health.UNCONNECTED)
                                .name())));
    return json;
  }
}
