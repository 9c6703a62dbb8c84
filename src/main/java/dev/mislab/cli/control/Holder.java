package dev.mislab.cli.control;

import dev.mislab.base.Deadline;
import java.time.Duration;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Who holds the bench, and what each script has lost to the others. A tab has to take the bench
 * over. A script may not know how, so its first step takes the bench unless that is in use.
 */
final class Holder {
  /** A script that has been silent for this long may have ended, and a tab has been closed. */
  private static final Duration SILENCE = Duration.ofSeconds(5);

  /** What a client sets, and another can take from it. */
  enum Part {
    BENCH,
    PLACE,
    PATTERN
  }

  private final Map<Part, Client> owners = new EnumMap<>(Part.class);
  private final Map<String, Loss> losses = new HashMap<>();

  /** Until then no script takes the bench without asking. */
  private Deadline reserved = Deadline.after(Duration.ZERO);

  private boolean askedFor;
  private Deadline tabGone = reserved;
  private Deadline namelessGone = reserved;

  private static final class Loss {
    final Set<Part> parts = EnumSet.noneOf(Part.class);
    boolean told;
  }

  synchronized @Nullable Client current() {
    if (tabGone.passed()) {
      owners.computeIfPresent(Part.BENCH, (part, holder) -> holder.isTab() ? null : holder);
    }
    return owners.get(Part.BENCH);
  }

  synchronized boolean isHeldAgainst(Client client) {
    Client holder = current();
    return holder != null && !holder.name().equals(client.name());
  }

  /**
   * Lets a client take a step, which makes it the holder.
   *
   * @param busy whether an earlier step is not yet done
   */
  synchronized void admit(Client client, boolean busy) {
    requireNotTakenOver(client);
    if (isHeldAgainst(client) && (client.isTab() || busy || !reserved.passed())) {
      throw new Refusal(
          409, "held", name() + " holds the bench; wait for it to end, or take the bench over");
    }
    hold(client, askedFor && current() != null && !isHeldAgainst(client));
  }

  synchronized void takeOver(Client client) {
    losses.remove(client.name());
    hold(client, true);
  }

  synchronized void release(Client client) {
    owners.values().removeIf(owner -> owner.name().equals(client.name()));
    losses.remove(client.name());
  }

  /** A client has hung up in a step, as a killed script does, so nobody need wait for it. */
  synchronized void left(Client client) {
    if (!isHeldAgainst(client)) {
      reserved = Deadline.after(Duration.ZERO);
    }
  }

  /** A client has asked for the state, which is how a script begins. */
  synchronized void looked(Client client) {
    Loss loss = losses.get(client.name());
    if (loss != null && loss.told) {
      losses.remove(client.name());
    } else if (loss != null && client.isNameless() && namelessGone.passed()) {
      // It may be a new script. In case it is not, its snapshots stay guarded.
      loss.parts.retainAll(List.of(Part.PATTERN));
    }
    heard(client);
  }

  /** Notes that a part is now as this client asked. */
  synchronized void set(Part part, Client client) {
    Client before = owners.put(part, client);
    if (before != null && !before.name().equals(client.name())) {
      lose(part, before);
    }
    losses.getOrDefault(client.name(), new Loss()).parts.remove(part);
  }

  /** A tab shows what is so, and needs no telling. */
  synchronized void lose(Part part, Client client) {
    if (!client.isTab()) {
      Loss loss = losses.computeIfAbsent(client.name(), name -> new Loss());
      loss.parts.add(part);
      loss.told = false;
    }
  }

  /** Fails once for each time that the bench was taken from a script. */
  synchronized void requireNotTakenOver(Client client) {
    Loss loss = losses.get(client.name());
    if (loss != null && loss.parts.remove(Part.BENCH)) {
      loss.told = true;
      throw new Refusal(
          409,
          "taken_over",
          name()
              + " took the bench over, and may have changed the pattern, the place and the origin");
    }
  }

  /** Refuses a measurement of a pattern or a place that is not the one this client asked for. */
  synchronized void requireAsAsked(Client client) {
    Loss loss = losses.get(client.name());
    if (loss != null && !loss.parts.isEmpty()) {
      loss.told = true;
      throw new Refusal(
          409,
          "not_as_asked",
          loss.parts.contains(Part.PATTERN)
              ? "the pattern is not the one that this script asked for last; set it again"
              : "another client has moved the stage since this script did; move it again");
    }
  }

  /** Nameless requests may each come from another command of one shell script, so they yield. */
  private void hold(Client client, boolean asked) {
    Client before = current();
    if (before != null && before.isNameless() && !asked) {
      owners.remove(Part.BENCH);
    }
    set(Part.BENCH, client);
    askedFor = asked;
    boolean yields = !asked && (client.isTab() || client.isNameless());
    reserved = Deadline.after(yields ? Duration.ZERO : SILENCE);
    heard(client);
  }

  private void heard(Client client) {
    Client holder = owners.get(Part.BENCH);
    if (client.isNameless()) {
      namelessGone = Deadline.after(SILENCE);
    } else if (holder != null && holder.name().equals(client.name())) {
      tabGone = Deadline.after(SILENCE);
    }
  }

  private String name() {
    Client holder = current();
    return holder == null ? "another client" : holder.name();
  }
}
