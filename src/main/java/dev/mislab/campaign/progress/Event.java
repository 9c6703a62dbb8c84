package dev.mislab.campaign.progress;

import dev.mislab.base.Finding;
import dev.mislab.base.Keyed;
import dev.mislab.base.Text;
import dev.mislab.model.signal.PhaseStability;
import java.time.Instant;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Something that happened in a campaign, other than a snapshot.
 *
 * @param device the key of the {@link Role} concerned, if there is one
 * @param code that of the finding which the event tells, if it tells one
 * @param position where MS2 was or was going, from 0; -1 before the first move, or if not recorded
 */
public record Event(
    Instant time,
    Kind kind,
    @Nullable String device,
    @Nullable String code,
    String message,
    int position) {
  public static final String CARRIER_ASSUMED_CODE = "carrier_assumed";

  /** The kinds of event. */
  public enum Kind implements Keyed {
    /** A step failed and was repeated. */
    RETRY,
    /** A link failed and was opened again. */
    RECONNECT,
    /** A snapshot showed the pattern before, and was taken again. */
    STALE,
    /** Something that bears on the results, and is repeated with them. */
    WARNING,
    /** A warning that makes the results wrong, however well they fit. */
    SPOILED,
    /** The failure that ended a session. */
    STOP,
    NOTE;

    /** Whether some work had to be done again. */
    public boolean isRecovery() {
      return this == RETRY || this == RECONNECT || this == STALE;
    }
  }

  /** The message's first line. A script's traceback may follow it, which the journal keeps. */
  public String headline() {
    return Text.printable(message.lines().findFirst().orElse(""));
  }

  /** One line for the console. */
  public String notice() {
    return kind.key() + ": " + headline();
  }

  public static Event of(Kind kind, Role device, String message) {
    return new Event(Instant.now(), kind, device.key(), null, message, -1);
  }

  /** An event that concerns no single device. */
  public static Event of(Kind kind, String message) {
    return new Event(Instant.now(), kind, null, null, message, -1);
  }

  /** Tells a finding, about one device or none. */
  public static Event of(@Nullable Role device, Finding finding) {
    Kind kind =
        switch (finding.severity()) {
          case NOTE -> Kind.NOTE;
          case WARNING -> Kind.WARNING;
          case ERROR -> Kind.SPOILED;
        };
    return new Event(
        Instant.now(),
        kind,
        device == null ? null : device.key(),
        finding.code(),
        finding.message(),
        -1);
  }

  public Event at(int where) {
    return new Event(time, kind, device, code, message, where);
  }

  /** The finding that must be repeated with the results, if this event tells one. */
  public Optional<Finding> finding() {
    // Two notes bear on results too. Whether a random phase is an error is for the fit to tell.
    if (kind == Kind.NOTE
        && code != null
        && Set.of(PhaseStability.RANDOM_PHASE_CODE, CARRIER_ASSUMED_CODE).contains(code)) {
      return Optional.of(Finding.note(code, message));
    }
    Finding told = Finding.warning(code == null ? Finding.GENERAL_CODE : code, message);
    return kind == Kind.WARNING || kind == Kind.SPOILED
        ? Optional.of(told.asErrorIf(kind == Kind.SPOILED))
        : Optional.empty();
  }
}
