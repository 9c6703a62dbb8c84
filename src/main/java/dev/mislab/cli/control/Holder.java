package dev.mislab.cli.control;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Deadline;
import dev.mislab.cli.control.DeviceThread.Kind;
import dev.mislab.cli.control.DeviceThread.Turn;
import java.time.Duration;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Who holds the bench, and what each script has lost to the others. A tab has to take the bench
 * over. A script may not know how, so its first step takes the bench unless that is in use.
 */
final class Holder {
  /** All scripts that give no name count as one. */
  private static final String NAMELESS = "a script";

  /** A script that has been silent for this long may have ended, and a tab has been closed. */
  private static final Duration SILENCE = Duration.ofSeconds(5);

  /** What a client sets, and another can take from it. */
  enum Part {
    BENCH,
    PLACE,
    PATTERN
  }

  /** A script or a tab. There is one for each name. */
  static final class Client {
    final String name;
    final boolean isTab;
    private final Set<Part> lost = EnumSet.noneOf(Part.class);
    private boolean toldOfLoss;
    private Deadline gone = Deadline.after(SILENCE);

    /** Whether its steps keep scripts from taking the bench for a while. */
    private boolean reserves;

    private Client(String name) {
      this.name = name;
      isTab = name.startsWith("browser tab ");
    }
  }

  private final DeviceThread devices;
  private final Map<String, Client> clients = new HashMap<>();
  private final Map<Part, Client> owners = new EnumMap<>(Part.class);
  private Deadline lastStepOld = Deadline.after(Duration.ZERO);

  Holder(DeviceThread devices) {
    this.devices = devices;
  }

  synchronized Client client(@Nullable String name) {
    return clients.computeIfAbsent(name == null ? NAMELESS : name, Client::new);
  }

  synchronized @Nullable String name() {
    Client holder = owners.get(Part.BENCH);
    return holder == null || (holder.isTab && holder.gone.passed()) ? null : holder.name;
  }

  synchronized boolean shutsOut(Client client) {
    return name() != null && !client.name.equals(name());
  }

  /** Queues a client's step, which makes it the holder. */
  synchronized Turn submit(Client client, Kind kind, Supplier<ObjectNode> work) {
    requireNotTakenOver(client);
    Client holder = owners.getOrDefault(Part.BENCH, client);
    boolean inUse = devices.isBusy() || (holder.reserves && !lastStepOld.passed());
    if (shutsOut(client) && (client.isTab || inUse)) {
      throw new Refusal(
          409, "held", name() + " holds the bench; wait for it to end, or take the bench over");
    }
    if (!client.name.equals(name())) {
      // Nameless requests may be single commands of a shell script, around a script with a name.
      owners.remove(Part.BENCH, client(NAMELESS));
      client.reserves = !client.isTab && !client.name.equals(NAMELESS);
    }
    set(Part.BENCH, client);
    return devices.submit(kind, work);
  }

  synchronized void takeOver(Client client) {
    if (shutsOut(client)) {
      devices.cancelAll(Kind.STEP, Kind.MOVE);
    }
    client.lost.clear();
    client.reserves = true;
    set(Part.BENCH, client);
  }

  synchronized void release(Client client) {
    owners.values().removeIf(client::equals);
    client.lost.clear();
  }

  /** A client has hung up in a step, as a killed script does, so nobody need wait for it. */
  synchronized void left(Client client) {
    client.reserves = false;
  }

  /** A client has asked for the state, which is how a script begins. */
  synchronized void looked(Client client) {
    if (client.toldOfLoss) {
      client.lost.clear();
    } else if (client.name.equals(NAMELESS) && client.gone.passed()) {
      // It may be a new script. In case it is not, its pattern stays guarded.
      client.lost.retainAll(Set.of(Part.PATTERN));
    }
    client.gone = Deadline.after(SILENCE);
  }

  /** Notes that a part is now as this client asked. */
  synchronized void set(Part part, Client client) {
    Client before = owners.put(part, client);
    if (before != null && !before.equals(client)) {
      lose(part, before);
    }
    client.lost.remove(part);
    client.gone = Deadline.after(SILENCE);
    lastStepOld = client.gone;
  }

  /** A tab shows what is so, and needs no telling. */
  synchronized void lose(Part part, Client client) {
    if (!client.isTab) {
      client.lost.add(part);
      client.toldOfLoss = false;
    }
  }

  /** Fails once for each time that the bench was taken from a script. */
  synchronized void requireNotTakenOver(Client client) {
    if (client.lost.remove(Part.BENCH)) {
      client.toldOfLoss = true;
      throw new Refusal(
          409,
          "taken_over",
          (shutsOut(client) ? name() : "another client")
              + " took the bench over, and may have changed the pattern, the place and the origin");
    }
  }

  /** Refuses a measurement of a pattern or a place that is not the one this client asked for. */
  synchronized void requireAsAsked(Client client) {
    if (!client.lost.isEmpty()) {
      client.toldOfLoss = true;
      throw new Refusal(
          409,
          "not_as_asked",
          client.lost.contains(Part.PATTERN)
              ? "the pattern is not the one that this script asked for last; set it again"
              : "another client has moved the stage since this script did; move it again");
    }
  }
}
