package dev.mislab.cli.control;

import com.fasterxml.jackson.databind.node.ObjectNode;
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
import dev.mislab.cli.control.DeviceThread.Kind;
import dev.mislab.cli.control.DeviceThread.Turn;
import dev.mislab.cli.control.Holder.Part;
import dev.mislab.cli.web.PageServer;
import dev.mislab.cli.web.WebRequest;
import dev.mislab.device.DeviceDescription;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.Objects;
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

  /** Someone at the page is told of a fault at once, where a script waits for it to pass. */
  private static final int ATTEMPTS_FOR_A_TAB = 2;

  private static final Duration PULSE = Duration.ofMillis(100);
  private static final String ROUTES =
      "GET /v1/state, and POST /v1/ with home, move, jog, stop, origin, pattern, snapshot, meter, take or release";

  private final Instruments instruments;
  private final RadioPath path;
  private final CarriageRequests carriage;
  private final Holder holder = new Holder();
  private final Watch watch;
  private final DeviceThread devices;
  private final PageServer server;
  private final boolean simulated;

  private ControlServer(Instruments instruments, int port) {
    this.instruments = instruments;
    // There is no journal, and the events must not pile up waiting for one.
    instruments.recordTo(event -> {});
    simulated = instruments.connected().values().stream().anyMatch(DeviceDescription::simulated);
    path = new RadioPath(instruments);
    carriage = new CarriageRequests(instruments, path::forgetPrevious);
    watch = new Watch(instruments, carriage, path, holder);
    devices = new DeviceThread(watch::look);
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
    boolean attended = request.query().startsWith("attended");
    try {
      String body = request.body(MOST_BODY_BYTES);
      // A stop is obeyed whatever comes with it.
      request.reply(
          200,
          request.line().equals("POST /v1/stop")
              ? stop(request, attended)
              : answer(request, Client.of(request.query()), Body.parse(body)));
    } catch (RuntimeException failure) {
      Refusal refusal = Refusal.of(failure);
      request.refuse(
          attended ? 200 : refusal.status, refusal.code, String.valueOf(refusal.getMessage()));
    }
  }

  private ObjectNode answer(WebRequest request, Client client, Body body) throws IOException {
    return switch (request.line()) {
      case "GET /v1/state" -> state(client);
      case "POST /v1/watch" -> {
        watch.askedBy(client, body.flag("live"));
        ObjectNode json = state(client).put("clock_ms", clockMs());
        watch.writeReading(json);
        yield json;
      }
      case "POST /v1/take" -> takeOver(client);
      case "POST /v1/release" -> {
        holder.release(client);
        yield Json.object();
      }
      case "POST /v1/home" -> move(request, client, carriage.home(body));
      case "POST /v1/move" -> move(request, client, carriage.move(body));
      case "POST /v1/jog" -> move(request, client, carriage.jog(body));
      case "POST /v1/origin" -> perform(request, client, Kind.STEP, carriage.takeOrigin(body));
      case "POST /v1/pattern" -> latch(request, client, path.pattern(body));
      case "POST /v1/snapshot" -> measure(request, client, body, path::snapshot);
      case "POST /v1/meter" -> measure(request, client, body, watch::meter);
      default ->
          throw new Refusal(
              404,
              "no_such_route",
              Text.quote(request.line()) + " is not a route; there are " + ROUTES);
    };
  }

  private ObjectNode takeOver(Client client) {
    synchronized (holder) {
      if (holder.isHeldAgainst(client)) {
        devices.cancelAll(Kind.STEP, Kind.MOVE);
      }
      holder.takeOver(client);
    }
    return Json.object();
  }

  private ObjectNode move(WebRequest request, Client client, Supplier<ObjectNode> motion)
      throws IOException {
    // It may have been held up on its way, or while this program was suspended.
    if (clockMs() - client.seenMs().orElseGet(ControlServer::clockMs)
        > 2 * DeviceThread.LATEST_START.toMillis()) {
      throw Refusal.late();
    }
    return perform(
        request,
        client,
        Kind.MOVE,
        () -> {
          holder.set(Part.PLACE, client);
          return motion.get();
        });
  }

  private ObjectNode latch(WebRequest request, Client client, Supplier<ObjectNode> latching)
      throws IOException {
    return perform(
        request,
        client,
        Kind.STEP,
        () -> {
          holder.lose(Part.PATTERN, client);
          ObjectNode json = latching.get();
          holder.set(Part.PATTERN, client);
          return json;
        });
  }

  private ObjectNode measure(
      WebRequest request, Client client, Body body, Supplier<ObjectNode> measurement)
      throws IOException {
    body.allowOnly();
    return perform(
        request,
        client,
        Kind.STEP,
        () -> {
          holder.requireAsAsked(client);
          carriage.requireUnmoved();
          return carriage.writePlace(measurement.get()).put("simulated", simulated);
        });
  }

  /** Takes a step for the holder of the bench. */
  private ObjectNode perform(
      WebRequest request, Client client, Kind kind, Supplier<ObjectNode> work) throws IOException {
    Turn turn;
    synchronized (holder) {
      holder.admit(client, devices.isBusy());
      turn =
          devices.submit(
              kind,
              () -> {
                instruments
                    .monitor()
                    .limitAttempts(client.isTab() ? ATTEMPTS_FOR_A_TAB : Integer.MAX_VALUE);
                return work.get();
              });
    }
    try {
      return await(request, client.attended(), turn);
    } catch (Refusal failure) {
      holder.requireNotTakenOver(client);
      throw failure;
    } catch (IOException clientGone) {
      holder.left(client);
      throw clientGone;
    }
  }

  /** Answers once the controller has reported rest. */
  private ObjectNode stop(WebRequest request, boolean attended) throws IOException {
    boolean wasMoving = isMoving();
    Turn turn = devices.submit(Kind.STOP, carriage::stop);
    return await(request, attended, turn).deepCopy().put("was_moving", wasMoving);
  }

  /** The devices' own time-outs bound this wait. */
  private ObjectNode await(WebRequest request, boolean attended, Turn turn) throws IOException {
    try {
      while (true) {
        try {
          return turn.result().get(PULSE.toMillis(), TimeUnit.MILLISECONDS);
        } catch (TimeoutException stillWorking) {
          devices.hurry(turn);
          if (attended) {
            request.keepWaiting();
          }
        }
      }
    } catch (ExecutionException failed) {
      throw Refusal.of(Objects.requireNonNull(failed.getCause()));
    } catch (InterruptedException closing) {
      throw new StoppedException(closing);
    } catch (IOException clientGone) {
      devices.abandon(turn);
      throw clientGone;
    }
  }

  private boolean isMoving() {
    return devices.isRunning(Kind.MOVE) || carriage.isUnstopped();
  }

  private static long clockMs() {
    return TimeUnit.NANOSECONDS.toMillis(System.nanoTime());
  }

  private ObjectNode state(Client client) {
    holder.looked(client);
    Plan plan = instruments.plan();
    Settings settings = plan.settings();
    ObjectNode json = Json.object().put("name", settings.name()).put("simulated", simulated);
    json.set("ms1", Json.tree(settings.geometry().ms1()));
    json.set("ms2", settings.geometry().hasMs2() ? Json.tree(settings.geometry().ms2()) : null);
    json.put("positions", settings.geometry().positions().count())
        .put("pitch_mm", settings.pitchMm());
    json.put("levels", plan.patterns().table().states()).put("slots", plan.patterns().slots());
    json.put("rx", settings.rx()).put("tx", settings.tx());
    json.put("moving", isMoving());
    Client holding = holder.current();
    json.put("holder", holding == null ? null : holding.name());
    carriage.writeState(json);
    path.writeState(json);
    watch.writeDevices(json.putObject("devices"));
    return json;
  }
}
