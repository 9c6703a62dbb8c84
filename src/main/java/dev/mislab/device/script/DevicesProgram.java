package dev.mislab.device.script;

import static dev.mislab.device.DeviceException.reconnect;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Deadline;
import dev.mislab.base.InputException;
import dev.mislab.base.Json;
import dev.mislab.base.StoppedException;
import dev.mislab.base.Text;
import dev.mislab.device.DeviceDescription;
import dev.mislab.device.DeviceException;
import dev.mislab.device.DeviceException.Recovery;
import dev.mislab.device.GainReader;
import dev.mislab.device.Stage;
import dev.mislab.device.StagePoint;
import dev.mislab.device.Surface;
import java.io.IOException;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.TreeSet;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A user's functions, which stand for up to three devices. After a hang, a crash or two failures in
 * a row the program is ended, and the next device to connect starts it afresh.
 */
public final class DevicesProgram implements AutoCloseable {
  private static final Duration START = Duration.ofMinutes(2);
  private static final Duration WHEN_BUSY = Duration.ofSeconds(10);

  private final ScriptSource source;
  private final Consumer<String> output;
  private final Set<String> functions = new TreeSet<>();
  private @Nullable ScriptLink link;
  private Duration timeout = START;
  private String boot = "";
  private long calls;

  /** The call that an interrupt has left unanswered, if any. */
  private String pending = "";

  private final Set<String> failedLastTime = new HashSet<>();

  /**
   * Nothing runs yet.
   *
   * @param typed the value of {@code --devices}, which must never come from a file
   * @param output hears each line that the program prints
   */
  public DevicesProgram(String typed, Consumer<String> output) {
    source = new ScriptSource(typed);
    this.output = output;
  }

  /** Starts the program unless it is running, and learns its functions. */
  public void start() {
    if (link != null) {
      return;
    }
    link = new ScriptLink();
    boot = UUID.randomUUID().toString().substring(24);
    try {
      source.open(link, output, Deadline.after(START));
      learn(call(START, "describe"));
      link.noteOffspring();
    } catch (IOException e) {
      end();
      throw reconnect("%s could not be started: %s", source.name, e.getMessage()).because(e);
    } catch (RuntimeException e) {
      end();
      throw e;
    }
  }

  public boolean has(String function) {
    return functions.contains(function);
  }

  /** The devices that it takes over. */
  public List<String> devices() {
    return Stream.of(
            has("set_pattern") ? "surface" : "",
            has("move") ? "stage" : "",
            reader().isPresent() ? "receiver" : "")
        .filter(name -> !name.isEmpty())
        .toList();
  }

  public Optional<Surface> surface() {
    return has("set_pattern") ? Optional.of(new ScriptedSurface(this)) : Optional.empty();
  }

  /**
   * The stage, if it has one.
   *
   * @param origin where the stage goes to make its place known, if it cannot tell
   * @param homes false if the stage starts on the mark that is its zero
   */
  public Optional<Stage> stage(StagePoint origin, boolean homes) {
    return has("move") ? Optional.of(new ScriptedStage(this, origin, homes)) : Optional.empty();
  }

  public Optional<GainReader> reader() {
    return has("read") || has("read_power_dbm")
        ? Optional.of(new ScriptedReader(this))
        : Optional.empty();
  }

  /** Calls a function of the running program. */
  public JsonNode call(String function, Object... args) {
    // These interrupt the earlier call, which may never give way.
    boolean interrupts =
        function.equals("close")
            ? !pending.isEmpty()
            : pending.matches("move|home") && function.matches("stop|position");
    return call(interrupts ? WHEN_BUSY : timeout, function, args);
  }

  /** Ends the program, and returns whether it went by itself. */
  public boolean end() {
    return hangUp().isPresent();
  }

  /** Whether mislab starts the program, and so expects it to exit. */
  public boolean isChild() {
    return !source.isAddress;
  }

  @Override
  public void close() {
    boolean interrupted = Thread.interrupted();
    try {
      if (link != null && has("close")) {
        call("close");
      }
    } catch (DeviceException e) {
      output.accept("warning: " + e.getMessage());
    } catch (StoppedException e) {
      interrupted = true;
    } finally {
      end();
      source.release();
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  /** Starts the program if need be, and describes the device that this function stands for. */
  DeviceDescription connect(String function) {
    start();
    return new DeviceDescription(
        function + "() of " + source.name,
        false,
        Map.of("script", function),
        Map.copyOf(source.details),
        List.of());
  }

  /** Changes whenever the program starts. It is empty while the program is not running. */
  String boot() {
    return link == null ? "" : boot;
  }

  DeviceException failure(Recovery recovery, String function, String problem) {
    return new DeviceException(recovery, function + "() of " + source.name + " " + problem);
  }

  private JsonNode call(Duration limit, String function, Object... args) {
    if (link == null) {
      throw failure(
          Recovery.RECONNECT, function, "cannot be called until the program has started again");
    }
    ObjectNode request = Json.object().put("id", ++calls).put("call", function);
    request.set("args", Json.tree(args));
    String during = function.equals("describe") ? "while starting" : "in " + function + "()";
    JsonNode reply = Json.object();
    pending = function;
    try {
      link.send(Json.line(request));
      Deadline deadline = Deadline.after(limit);
      while (reply.path("id").asLong() != calls) {
        Optional<String> line = link.nextLine(deadline);
        if (line.isEmpty()) {
          end();
          throw ended(
              Text.format(
                  "hung %s for %s s; if it needs longer, set timeout_s in it",
                  during, Text.plain(limit.toMillis() / 1e3)));
        }
        reply = Json.parse(line.get());
      }
    } catch (JsonProcessingException e) {
      throw ended(
          "answered " + during + " with a line that is not JSON; test it with mislab conform");
    } catch (IOException e) {
      throw ended("ended " + during);
    }
    pending = "";
    if (!reply.hasNonNull("error")) {
      failedLastTime.remove(function);
      return reply.path("result");
    }
    String error =
        reply.path("error").asText().lines().map(Text::printable).collect(Collectors.joining("\n"));
    if (function.equals("describe")) {
      throw reconnect("%s failed while starting: %s", source.name, error);
    }
    if (failedLastTime.add(function)) {
      throw failure(Recovery.RETRY, function, "failed: " + error);
    }
    // Only a fresh start opens a library's lost connection again.
    end();
    throw failure(Recovery.RECONNECT, function, "failed: " + error);
  }

  private void learn(JsonNode description) {
    Set<String> named =
        description
            .path("functions")
            .valueStream()
            .map(JsonNode::asText)
            .collect(Collectors.toSet());
    double seconds = description.path("timeout_s").asDouble(60);
    refuseIf(
        description.path("version").asInt() != 1,
        "does not speak version 1 of the devices protocol");
    refuseIf(
        !(seconds > 0 && seconds <= 1e6), "must set timeout_s to a positive number of seconds");
    refuseIf(!functions.isEmpty() && !functions.equals(named), "came back with other functions");
    functions.addAll(named);
    timeout = Duration.ofMillis((long) Math.ceil(1000 * seconds));
    refuseIf(
        has("read") && has("read_power_dbm"), "defines both read and read_power_dbm; remove one");
    refuseIf(devices().isEmpty(), "defines none of set_pattern, move, read and read_power_dbm");
  }

  private void refuseIf(boolean wrong, String problem) {
    if (wrong) {
      throw new InputException(source.name + " " + problem);
    }
  }

  private DeviceException ended(String problem) {
    OptionalInt code = hangUp();
    String exit = code.isPresent() ? "; its exit code was " + code.getAsInt() : "";
    return reconnect("%s %s%s. Whatever it printed is above", source.name, problem, exit);
  }

  private OptionalInt hangUp() {
    ScriptLink last = link;
    link = null;
    pending = "";
    failedLastTime.clear();
    return last == null ? OptionalInt.empty() : last.close();
  }
}
