package dev.mislab.cli.control;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Deadline;
import dev.mislab.base.Json;
import dev.mislab.base.Text;
import dev.mislab.campaign.instrument.Instruments;
import dev.mislab.campaign.instrument.ManualStage;
import dev.mislab.campaign.progress.Role;
import dev.mislab.campaign.progress.RunMonitor.Contact;
import dev.mislab.campaign.progress.RunMonitor.Health;
import dev.mislab.cli.control.Holder.Client;
import dev.mislab.device.DeviceException;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** Keeps each device's state and the meter's reading fresh between requests, for every tab. */
final class Watch {
  private static final double OLDEST_CONTACT_S = 1;

  /** Longer than between two requests of an open tab. */
  private static final Duration LINGER = Duration.ofSeconds(2);

  /** What an open tab wants of the meter. That switches MS1, so it is asked just before. */
  private record Wish(BooleanSupplier live, Deadline closed) {}

  private record Reading(ObjectNode json, long nanoTime) {}

  private final Instruments instruments;
  private final ManualStage stage;
  private final RadioPath path;
  private final Map<Client, Wish> tabs = new ConcurrentHashMap<>();
  private volatile @Nullable Reading reading;
  private volatile @Nullable String problem;

  Watch(Instruments instruments, ManualStage stage, RadioPath path) {
    this.instruments = instruments;
    this.stage = stage;
    this.path = path;
  }

  void askedBy(Client tab, BooleanSupplier live) {
    tabs.put(tab, new Wish(live, Deadline.after(LINGER)));
  }

  /** With no tab open it only puts right an unconfirmed stop or a pattern that is not latched. */
  ObjectNode look() {
    instruments.monitor().limitAttempts(1);
    tabs.values().removeIf(wish -> wish.closed().passed());
    boolean open = !tabs.isEmpty();
    if ((open || stage.unstopped().isPresent()) && isDue(Role.STAGE)) {
      attempt(stage::check);
    }
    boolean unlatched = !path.isLatched();
    if (isDue(Role.SURFACE) ? open || unlatched : unlatched && isWell(Role.SURFACE)) {
      attempt(path::checkSurface);
    }
    boolean wanted = tabs.values().stream().anyMatch(wish -> wish.live().getAsBoolean());
    if (wanted && isWell(Role.SURFACE) && isWell(Role.RADIO) && stage.unstopped().isEmpty()) {
      problem = attempt(this::meter);
    } else if (open && isDue(Role.RADIO)) {
      attempt(path.sounder::checkRadio);
    }
    return Json.object();
  }

  /** Takes a reading, and keeps it for the tabs. */
  ObjectNode meter() {
    ObjectNode json = path.meter();
    reading = new Reading(json.deepCopy(), instruments.monitor().clock().nanoTime());
    return json;
  }

  void writeDevices(ObjectNode json) {
    instruments
        .connected()
        .forEach(
            (role, device) -> {
              Contact contact = instruments.monitor().contact(role);
              json.putObject(role.key())
                  .put("name", role.noun(instruments.plan().settings().usesPilots()))
                  .put("summary", device.summary())
                  .put("health", Text.lower(contact.health().name()))
                  .put("reason", contact.reason())
                  .put("age_s", ageS(contact.nanoTime()));
            });
  }

  ObjectNode writeReading(ObjectNode json) {
    Reading last = reading;
    json.set(
        "reading",
        last == null ? null : last.json().deepCopy().put("age_s", ageS(last.nanoTime())));
    return json.put("meter_problem", problem);
  }

  private boolean isDue(Role role) {
    return instruments.connected().containsKey(role)
        && ageS(instruments.monitor().contact(role).nanoTime()) > OLDEST_CONTACT_S;
  }

  private boolean isWell(Role role) {
    return instruments.monitor().contact(role).health() == Health.OK;
  }

  private double ageS(long nanoTime) {
    return Duration.ofNanos(instruments.monitor().clock().nanoTime() - nanoTime).toMillis() / 1e3;
  }

  /** Returns why a step failed, if it did. The device's own state has the reason too. */
  private static @Nullable String attempt(Runnable step) {
    try {
      step.run();
      return null;
    } catch (DeviceException e) {
      LoggerFactory.getLogger(Watch.class).debug("A device failed while it was watched", e);
      return e.getMessage();
    }
  }
}
