package dev.mislab.device.grbl;

import static dev.mislab.device.DeviceException.fatal;
import static dev.mislab.device.DeviceException.reconnect;
import static dev.mislab.device.link.LineLink.garbled;

import dev.mislab.base.Deadline;
import dev.mislab.device.StagePoint;
import dev.mislab.device.grbl.GrblLine.Status;
import dev.mislab.device.link.LineLink;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The command flow: one line outstanding at a time, with real-time bytes going past it. An alarm, a
 * banner or a garbled line ends whichever wait meets it, whatever follows.
 */
final class GrblChannel {
  private static final Duration POLL_INTERVAL = Duration.ofMillis(200);
  private static final int MAX_REPLY_LINES = 2000;
  private static final Deadline PAST = Deadline.after(Duration.ZERO);

  /** GRBL puts the work offset in at least every 30th report. */
  private static final int REPORTS_PER_OFFSET = 32;

  private static final int MAX_COMPLAINTS = 8;
  private static final Pattern COMPLAINT = Pattern.compile("\\[MSG:ERR: ?(.*)]");
  private static final Pattern MOVING_BLOCK =
      Pattern.compile(
          "(?i)(?:>|\\$/macros/after_reset=)(.*(?:[XY] ?[-+.\\d]|G28|G30|\\$H).*?)(?::ok)?");

  final LineLink link;
  private final List<String> complaints = new ArrayList<>();
  private GrblDialect dialect = GrblDialect.GRBL;
  private @Nullable String startupMove;
  private final Duration timeout;
  private final Duration pollInterval;
  private @Nullable StagePoint workOffset;
  private int refusals;
  private int upsets;
  private boolean lastHeardAlarm;

  GrblChannel(LineLink link) {
    this.link = link;
    timeout = link.settings.timeout();
    pollInterval = Collections.min(List.of(timeout.dividedBy(4), POLL_INTERVAL));
  }

  /** Names the firmware, once it is known, so that alarms are read by its list. */
  void speak(GrblDialect known) {
    dialect = known;
  }

  /** Asks what the controller may not know, and may answer in plain text or with a refusal. */
  List<GrblLine> query(String line) {
    return exchange(line, timeout, true).orElseThrow(link::silent);
  }

  /** The error messages that FluidNC has printed since the last call, each once. */
  List<String> takeComplaints() {
    List<String> taken = List.copyOf(complaints);
    complaints.clear();
    return taken;
  }

  /** Stored G-code that moves the carriage after a reset, if the controller has shown any. */
  Optional<String> startupMove() {
    return Optional.ofNullable(startupMove);
  }

  /** Whether the latest line was an alarm. */
  boolean lastHeardAlarm() {
    return lastHeardAlarm;
  }

  /** Sends a line that is answered at once, and returns what came before its acknowledgement. */
  List<GrblLine> command(String line) {
    return exchange(line, timeout, false).orElseThrow(link::silent);
  }

  List<GrblLine> home(Duration patience) {
    String overdue =
        "homing the stage did not end within %d ms. Check the switches and the cable, or raise [stage] home_timeout_ms.";
    return exchange("$H", patience, false).orElseThrow(() -> fatal(overdue, patience.toMillis()));
  }

  private Optional<List<GrblLine>> exchange(String line, Duration patience, boolean anyAnswer) {
    link.send(line + "\n");
    Deadline deadline = Deadline.after(patience);
    List<GrblLine> replies = new ArrayList<>();
    while (!deadline.passed() && replies.size() < MAX_REPLY_LINES) {
      GrblLine reply = anyAnswer ? nextUneventful(deadline) : nextSound(deadline);
      if (reply != null) {
        replies.add(reply);
      }
      if ((anyAnswer && reply instanceof GrblLine.Refusal) || acknowledges(reply, line)) {
        return Optional.of(replies);
      }
    }
    return Optional.empty();
  }

  /**
   * Returns once all queued motion has ended. Meanwhile it asks for reports, so that a dead link or
   * a held machine shows long before the motion is due to end.
   */
  void awaitMotionEnd(Duration allowance) {
    String dwell = "G4 P0.01";
    link.send(dwell + "\n");
    Deadline overdue = Deadline.after(allowance.plus(timeout));
    Deadline idleTimeout = Deadline.after(timeout);
    Deadline nextPoll = Deadline.after(pollInterval);
    while (true) {
      GrblLine reply = nextSound(nextPoll);
      if (reply instanceof GrblLine.Refusal) {
        requireUnderWay(status(), overdue);
      }
      if (acknowledges(reply, dwell)) {
        return;
      }
      if (reply instanceof Status status) {
        requireUnderWay(status, overdue);
        idleTimeout = Deadline.after(timeout);
      } else if (idleTimeout.passed()) {
        throw link.silent();
      } else if (nextPoll.passed()) {
        link.send("?");
        nextPoll = Deadline.after(pollInterval);
      }
    }
  }

  private void requireUnderWay(Status status, Deadline overdue) {
    if (status.is("Alarm") && countsZero(status)) {
      throw GrblFailures.restarted();
    }
    if (!status.is("Run") && !status.is("Idle")) {
      throw GrblFailures.notIdle(status.state());
    }
    if (overdue.passed()) {
      throw status.is("Idle")
          ? reconnect(
              "the stage controller never confirmed a move, and may have restarted. Check its"
                  + " power and cable.")
          : fatal(
              "a move of the stage is taking over twice the time it should. Check the feed override.");
    }
  }

  /** A work position and its offset are rounded alike, so at machine zero they cancel exactly. */
  private boolean countsZero(Status status) {
    StagePoint zero = new StagePoint(0, 0);
    StagePoint offset = status.inWorkCoordinates() && workOffset != null ? workOffset : zero;
    return status.position().distanceMm(new StagePoint(-offset.xMm(), -offset.yMm())) == 0;
  }

  Status status() {
    link.send("?");
    Deadline deadline = Deadline.after(timeout);
    while (!deadline.passed()) {
      if (nextSound(deadline) instanceof Status status) {
        return status;
      }
    }
    throw link.silent();
  }

  /** Reads what has come unasked, so that an old report is not taken for a new one. */
  void catchUp() {
    Deadline deadline = Deadline.after(timeout);
    GrblLine line;
    do {
      line = nextSound(PAST);
    } while (line != null && !deadline.passed());
  }

  /**
   * Pairs lines with acknowledgements again. The reply to $G is unmistakable, and it queues behind
   * whatever is outstanding. It also spoils half a line left in the controller, which a bare
   * newline would run, and ends grblHAL's repeating of an error.
   */
  void realign(Duration patience) {
    link.send("$G\n");
    Deadline deadline = Deadline.after(patience.plus(timeout));
    boolean marked = false;
    boolean bareOk = false;
    while (!deadline.passed()) {
      GrblLine line = nextUneventful(deadline);
      if (line instanceof GrblLine.Note note && note.text().startsWith("[GC:")) {
        marked = true;
      } else if (acknowledges(line, "$G")) {
        if (marked) {
          return;
        }
        bareOk = true;
      }
    }
    if (bareOk && probe(Deadline.after(timeout)).isPresent()) {
      throw reconnect(
          "the stage controller answered $G with only \"ok\", where GRBL 1.1 also lists its modes"
              + " as [GC:...]. Use GRBL 1.1, grblHAL or FluidNC, and a bridge that passes every line on.");
    }
    throw link.silent();
  }

  /**
   * Asks for a report until one comes, putting up with the noise of a start or a reset.
   *
   * @return empty if none came in time
   */
  Optional<Status> probe(Deadline deadline) {
    Deadline nextPoll = PAST;
    while (!deadline.passed()) {
      if (nextPoll.passed()) {
        link.send("?");
        nextPoll = Deadline.after(pollInterval);
      }
      GrblLine line = next(nextPoll);
      if (line instanceof Status status) {
        return Optional.of(status);
      }
      if (line instanceof GrblLine.Banner) {
        nextPoll = PAST;
      }
    }
    return Optional.empty();
  }

  /**
   * Brakes along the ramp.
   *
   * @return the report at rest; empty if none came in time, or an alarm or a restart came first
   */
  Optional<Status> hold(Duration braking) {
    int upsetsBefore = upsets;
    link.send("!");
    Deadline deadline = Deadline.after(braking.plus(timeout));
    Optional<Status> status = probe(Deadline.after(timeout));
    while (status.isPresent() && !deadline.passed()) {
      // Idle may be a report from before the move began. A controller that obeyed says Hold.
      if (!status.get().isMoving() && !status.get().is("Idle")) {
        return upsets == upsetsBefore ? status : Optional.empty();
      }
      Deadline.after(pollInterval.dividedBy(10)).await();
      status = probe(Deadline.after(timeout));
    }
    return Optional.empty();
  }

  /** Drops all queued lines and motion, and returns the first report after that. */
  Optional<Status> softReset(Duration patience) {
    link.send("\030");
    Deadline deadline = Deadline.after(patience);
    Optional<Status> status = probe(deadline);
    while (status.isPresent() && (status.get().is("Hold") || status.get().isMoving())) {
      status = probe(deadline);
    }
    return status;
  }

  /** The work offset of the latest report that had one. */
  StagePoint workOffset() {
    for (int asked = 0; workOffset == null; asked++) {
      if (asked == REPORTS_PER_OFFSET) {
        throw fatal(
            "the stage controller reports work positions but never their offset. Set $10=1.");
      }
      status();
    }
    return workOffset;
  }

  /** How many lines the controller has refused. */
  int refusals() {
    return refusals;
  }

  /** The next line of any kind, or null if none has come by the deadline. */
  @Nullable GrblLine next(Deadline deadline) {
    GrblLine line = link.nextLine(deadline).map(GrblLine::parse).orElse(null);
    lastHeardAlarm = line instanceof GrblLine.Alarm;
    if (line instanceof Status status && status.workOffset().isPresent()) {
      workOffset = status.workOffset().get();
    } else if (line instanceof GrblLine.Refusal) {
      refusals++;
    } else if (line instanceof GrblLine.Alarm || line instanceof GrblLine.Banner) {
      upsets++;
    } else if (line != null) {
      remember(line.text());
    }
    return line;
  }

  private void remember(String note) {
    Matcher block = MOVING_BLOCK.matcher(note);
    if (block.matches() && !note.contains(":error:")) {
      startupMove = block.group(1);
    }
    Matcher complaint = COMPLAINT.matcher(note);
    if (complaint.matches() && !complaints.contains(complaint.group(1))) {
      if (complaints.size() == MAX_COMPLAINTS) {
        complaints.remove(MAX_COMPLAINTS - 1);
      }
      complaints.add(complaint.group(1));
    }
  }

  private @Nullable GrblLine nextSound(Deadline deadline) {
    GrblLine line = nextUneventful(deadline);
    if (line instanceof GrblLine.Garbled garbled) {
      throw garbled(garbled.text());
    }
    return line;
  }

  private @Nullable GrblLine nextUneventful(Deadline deadline) {
    GrblLine line = next(deadline);
    if (line instanceof GrblLine.Alarm alarm) {
      throw dialect.alarm(alarm.code());
    }
    if (line instanceof GrblLine.Banner) {
      throw GrblFailures.restarted();
    }
    return line;
  }

  private static boolean acknowledges(@Nullable GrblLine reply, String line) {
    if (reply instanceof GrblLine.Refusal refusal) {
      throw GrblFailures.refusal(line, refusal.code());
    }
    return reply instanceof GrblLine.Ok;
  }
}
