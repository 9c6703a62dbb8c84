package dev.mislab.campaign.instrument;

import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.base.Text;
import dev.mislab.campaign.plan.Settings.RetryPolicy;
import dev.mislab.campaign.progress.Event;
import dev.mislab.campaign.progress.Phase;
import dev.mislab.campaign.progress.Role;
import dev.mislab.campaign.progress.RunMonitor;
import dev.mislab.campaign.progress.RunMonitor.Health;
import dev.mislab.device.Device;
import dev.mislab.device.DeviceDescription;
import dev.mislab.device.DeviceException;
import dev.mislab.device.DeviceException.Recovery;
import java.time.Duration;
import java.util.HashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Repeats one device's failed steps a bounded number of times, and reports every repeat. */
final class Supervisor {
  /** A retry on a link that is still open waits this many times less than a reconnection. */
  private static final int RETRY_DELAY_DIVISOR = 10;

  private final Role role;
  private final Device device;
  private final RetryPolicy policy;
  private final RunMonitor monitor;
  private final InstrumentContext context;
  private @Nullable DeviceDescription description;
  private int failures;
  private final Set<String> boots = new HashSet<>();

  /** It outlasts a call, so that the next begins by connecting. */
  private boolean linkLost;

  Supervisor(Role role, Device device, RetryPolicy policy, InstrumentContext context) {
    this.role = role;
    this.device = device;
    this.policy = policy;
    monitor = context.monitor();
    this.context = context;
  }

  /** The first connection. An absent device fails at once, since the user is still watching. */
  DeviceDescription connect() {
    description = noteBoot(call(device::connect, false, () -> {}));
    return description;
  }

  /** How many steps have failed so far. */
  int failures() {
    return failures;
  }

  /** A step that has no result. */
  static Supplier<Boolean> done(Runnable step) {
    return () -> {
      step.run();
      return true;
    };
  }

  <T> T call(Supplier<T> step) {
    return call(step, true, () -> {});
  }

  /**
   * Performs a step.
   *
   * @param mayReconnect whether a lost link is opened again
   * @param restore brings a reconnected device back to work
   */
  <T> T call(Supplier<T> step, boolean mayReconnect, Runnable restore) {
    linkLost &= mayReconnect && description != null;
    for (int attempt = 1; ; attempt++) {
      try {
        if (linkLost) {
          reconnect();
          restore.run();
          linkLost = false;
        }
        T result = step.get();
        monitor.report(role, Health.OK, "");
        return result;
      } catch (DeviceException e) {
        // A step of the radio's may latch a pattern, and the surface has had its own attempts.
        if (monitor.blamesAnother(role, String.valueOf(e.getMessage()))) {
          throw e;
        }
        failures++;
        monitor.report(role, Health.FAILED, String.valueOf(e.getMessage()));
        e.finding().ifPresent(finding -> context.tell(role, finding));
        linkLost |= e.recovery() == Recovery.RECONNECT;
        if (e.recovery() == Recovery.NONE
            || (linkLost && !mayReconnect)
            || attempt >= monitor.mostAttempts()) {
          throw e;
        }
        if (attempt >= policy.attempts()) {
          throw DeviceException.fatal("%s (tried %s)", e.getMessage(), Text.count(attempt, "time"))
              .because(e);
        }
        waitToRetry(e, attempt);
      }
    }
  }

  /** Refuses a device that is not the one with which a campaign began. */
  static void requireSame(Role role, DeviceDescription before, DeviceDescription now) {
    String change = change(before, now);
    if (change != null) {
      throw InputException.of(
          "the %s is not the one that this run began with: %s. Put it back as it was, or start"
              + " a new run",
          role.noun(/* usesPilots= */ false), change);
    }
  }

  private void waitToRetry(DeviceException failure, int attempt) {
    Event.Kind kind = linkLost ? Event.Kind.RECONNECT : Event.Kind.RETRY;
    monitor.report(role, Health.RETRYING, String.valueOf(failure.getMessage()));
    context.tell(kind, role, String.valueOf(failure.getMessage()));
    Duration delay = policy.delayAfter(attempt).dividedBy(linkLost ? 1 : RETRY_DELAY_DIVISOR);
    Phase interrupted = monitor.enter(Phase.RETRYING);
    monitor.clock().sleep(delay);
    monitor.enter(interrupted);
  }

  /** Opens the link afresh, and refuses a device that has changed. */
  void reconnect() {
    String change = change(Objects.requireNonNull(description), noteBoot(device.connect()));
    if (change != null) {
      throw DeviceException.fatal(
          "the %s came back changed: %s. Put it back as it was, then resume",
          role.noun(/* usesPilots= */ false), change);
    }
  }

  /** One restart is an accident. More show a fault, which may also strike unseen. */
  private DeviceDescription noteBoot(DeviceDescription connected) {
    if (role == Role.SURFACE
        && boots.add(connected.details().getOrDefault("boot", ""))
        && boots.size() == 3) {
      context.tell(
          role,
          Finding.warning(
              "surface_restarted",
              "the surface restarted more than once, and the snapshots that this spoiled were taken again; check its power supply"));
    }
    return connected;
  }

  private static @Nullable String change(DeviceDescription before, DeviceDescription now) {
    if (before.simulated() != now.simulated()) {
      return now.simulated()
          ? "it was real and is now simulated"
          : "it was simulated and is now real";
    }
    Map<String, String> was = before.identity();
    for (String key : new TreeSet<>(was.keySet())) {
      String value = now.identity().getOrDefault(key, "missing");
      if (!value.equals(was.get(key))) {
        return Text.format(
            "%s was %s and is now %s",
            key, Text.quote(was.getOrDefault(key, "")), Text.quote(value));
      }
    }
    return null;
  }
}
