package dev.mislab.cli.control;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.InputException;
import dev.mislab.base.Json;
import dev.mislab.base.Resources;
import dev.mislab.base.Text;
import dev.mislab.campaign.instrument.Instruments;
import dev.mislab.campaign.instrument.Procedure;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.plan.Settings;
import dev.mislab.campaign.progress.Event;
import dev.mislab.campaign.progress.Role;
import dev.mislab.cli.control.DeviceThread.Kind;
import dev.mislab.cli.control.DeviceThread.Turn;
import dev.mislab.cli.control.Holder.Client;
import dev.mislab.cli.control.Holder.Part;
import dev.mislab.cli.web.PageServer;
import dev.mislab.cli.web.WebRequest;
import dev.mislab.device.DeviceDescription;
import java.io.IOException;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Serves connected instruments to the control page and to scripts, until it is closed. */
public final class ControlServer implements AutoCloseable {
  private static final int MOST_BODY_BYTES = 1 << 20;

  /** Someone at the page is told of a fault at once, where a script waits for it to pass. */
  private static final int ATTEMPTS_FOR_A_TAB = 2;

  /**
   * The name is here because Octave cannot send a second header. A tab adds the clock of the last
   * state that it has seen.
   */
  private static final Pattern QUERY =
      Pattern.compile(
          "(?:attended)?(?:(?:^|&)client=(?<name>[\\w.+-]{1,80}))?(?:&seen=(?<seen>-?\\d{1,18}))?");

  /** A tab's move that is older was held up on its way, or while this program was suspended. */
  private static final long OLDEST_MOVE_MS = 4000;

  private static final String ROUTES =
      "GET /v1/state, and POST /v1/ with home, move, jog, stop, origin, pattern, snapshot, meter, take or release";

  private final Instruments instruments;
  private final RadioPath path;
  private final CarriageRequests carriage;
  private final Holder holder;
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
    carriage = new CarriageRequests(instruments, path.sounder::forgetPrevious);
    watch = new Watch(instruments, carriage.stage, path);
    devices = new DeviceThread(watch::look);
    holder = new Holder(devices);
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
    // The status is then always 200, because browsers log any other and MATLAB discards its
    // message. That lets the reply begin early, and so shows whether the client is still there.
    boolean attended = request.query().startsWith("attended");
    try {
      String body = request.body(MOST_BODY_BYTES);
      // A stop is obeyed whatever comes with it.
      request.reply(
          200,
          request.line().equals("POST /v1/stop")
              ? stop()
              : new Call(request, attended).answer(Body.parse(body)));
    } catch (RuntimeException failure) {
      Refusal refusal = Refusal.of(failure);
      request.refuse(
          attended ? 200 : refusal.status, refusal.code, String.valueOf(refusal.getMessage()));
    }
  }

  /** Answers once the controller has reported rest, whether or not the client is still there. */
  private ObjectNode stop() throws IOException {
    boolean wasMoving = isMoving();
    Turn turn = devices.submit(Kind.STOP, carriage::stop);
    return devices.await(turn, () -> {}).deepCopy().put("was_moving", wasMoving);
  }

  private boolean isMoving() {
    return devices.isRunning(Kind.MOVE) || carriage.stage.unstopped().isPresent();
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
    json.put("moving", isMoving()).put("holder", holder.name());
    carriage.writeState(json);
    path.writeState(json);
    watch.writeDevices(json.putObject("devices"));
    return json;
  }

  /** One request of one client. */
  private final class Call {
    private final WebRequest request;
    private final boolean attended;
    private final Client client;
    private final @Nullable String seenMs;

    Call(WebRequest request, boolean attended) {
      Matcher query = QUERY.matcher(request.query());
      if (!query.matches()) {
        throw new InputException(
            "the query can only be ?attended&client=NAME, or either part, with a name of letters and"
                + " digits; values go in the body, as JSON");
      }
      this.request = request;
      this.attended = attended;
      String name = query.group("name");
      client = holder.client(name == null ? null : name.replace('+', ' '));
      seenMs = query.group("seen");
    }

    ObjectNode answer(Body body) throws IOException {
      return switch (request.line()) {
        case "GET /v1/state" -> state(client);
        case "POST /v1/watch" -> {
          watch.askedBy(client, () -> body.flag("live") && !holder.shutsOut(client));
          yield watch.writeReading(state(client).put("clock_ms", clockMs()));
        }
        case "POST /v1/take" -> {
          holder.takeOver(client);
          yield Json.object();
        }
        case "POST /v1/release" -> {
          holder.release(client);
          yield Json.object();
        }
        case "POST /v1/home" -> move(carriage.home(body));
        case "POST /v1/move" -> move(carriage.move(body));
        case "POST /v1/jog" -> move(carriage.jog(body));
        case "POST /v1/origin" -> perform(Kind.STEP, carriage.takeOrigin(body));
        case "POST /v1/pattern" -> latch(path.pattern(body));
        case "POST /v1/snapshot" -> measure(body, path::snapshot);
        case "POST /v1/meter" -> measure(body, watch::meter);
        default ->
            throw new Refusal(
                404,
                "no_such_route",
                Text.quote(request.line()) + " is not a route; there are " + ROUTES);
      };
    }

    private ObjectNode move(Supplier<ObjectNode> motion) throws IOException {
      if (seenMs != null && clockMs() - Long.parseLong(seenMs) > OLDEST_MOVE_MS) {
        throw Refusal.late();
      }
      return perform(
          Kind.MOVE,
          () -> {
            holder.set(Part.PLACE, client);
            return motion.get();
          });
    }

    private ObjectNode latch(Supplier<ObjectNode> latching) throws IOException {
      return perform(
          Kind.STEP,
          () -> {
            holder.lose(Part.PATTERN, client);
            ObjectNode json = latching.get();
            holder.set(Part.PATTERN, client);
            return json;
          });
    }

    private ObjectNode measure(Body body, Supplier<ObjectNode> measurement) throws IOException {
      body.allowOnly();
      return perform(
          Kind.STEP,
          () -> {
            holder.requireAsAsked(client);
            carriage.requireUnmoved();
            return carriage.writePlace(measurement.get()).put("simulated", simulated);
          });
    }

    private ObjectNode perform(Kind kind, Supplier<ObjectNode> work) throws IOException {
      int attempts = client.isTab ? ATTEMPTS_FOR_A_TAB : Integer.MAX_VALUE;
      Supplier<ObjectNode> limited =
          () -> {
            instruments.monitor().limitAttempts(attempts);
            return work.get();
          };
      try {
        return devices.await(
            holder.submit(client, kind, limited), attended ? request::keepWaiting : () -> {});
      } catch (Refusal failure) {
        holder.requireNotTakenOver(client);
        throw failure;
      } catch (IOException clientGone) {
        holder.left(client);
        throw clientGone;
      }
    }
  }
}
