package dev.mislab.device.grbl;

import static dev.mislab.device.DeviceException.fatal;

import dev.mislab.base.Deadline;
import dev.mislab.device.DeviceException;
import dev.mislab.device.DeviceException.Recovery;
import dev.mislab.device.grbl.GrblConfiguration.FluidNcAxis;
import dev.mislab.device.grbl.GrblLine.Status;
import dev.mislab.device.link.LineLink;
import dev.mislab.device.link.StageSettings;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Brings a controller in any state to rest, and reads its build and settings. It writes none. */
final class GrblHandshake {
  private static final int ATTEMPTS = 4;
  private static final Pattern BUILD_LINE = Pattern.compile("\\[(VER|OPT|FIRMWARE|BOARD):(.*)]");
  private static final Pattern NUMBER = Pattern.compile("-?\\d{1,9}(?:\\.\\d{1,9})?");
  private static final int CRITICAL_EVENT = 79;

  /** A reset ends FluidNC's ConfigAlarm and cures nothing, so its errors count too. */
  private static final Pattern CONFIGURATION_ERROR =
      Pattern.compile(
          "(?i)config(uration)? file|^configuration (is invalid|(parse |after-parse |validation )?error)");

  private final GrblChannel channel;
  private final StageSettings settings;

  GrblHandshake(LineLink link) {
    settings = link.settings;
    channel = new GrblChannel(link);
  }

  GrblSession perform() {
    if (settings.tcpAddress().isEmpty()) {
      awaitBanner();
    }
    // A late banner or alarm spoils an attempt, as does half a line or a dwell from the port's last
    // user.
    GrblConfiguration configuration = null;
    for (int attempt = 1; configuration == null; attempt++) {
      Status found = awaken();
      try {
        // Only one retry resets, since the banner of that reset can spoil it in turn.
        if (attempt == 2 || !isAtRest(found)) {
          bringToRest(found);
        }
        channel.realign(settings.timeout());
        if (channel.startupMove().isPresent() && !channel.status().is("Alarm")) {
          channel.awaitMotionEnd(settings.homeTimeout());
        }
        configuration = readConfiguration();
      } catch (DeviceException e) {
        if (attempt == ATTEMPTS || (e.recovery() == Recovery.NONE && !channel.lastHeardAlarm())) {
          throw e;
        }
      }
    }
    return new GrblSession(channel, configuration, settings);
  }

  /** Opening a serial port reboots most Arduinos, whose boot loader must be left in peace. */
  private void awaitBanner() {
    Deadline deadline = Deadline.after(settings.timeout());
    GrblLine line;
    do {
      line = channel.next(deadline);
    } while (!(line instanceof GrblLine.Banner) && !deadline.passed());
  }

  private Status awaken() {
    // After a limit alarm, and while homing, GRBL answers nothing but a reset.
    return channel
        .probe(Deadline.after(settings.timeout()))
        .or(() -> channel.softReset(settings.bootTimeout()))
        .orElseThrow(() -> channel.link.unrecognised("GRBL 1.1, grblHAL or FluidNC"));
  }

  private void bringToRest(Status found) {
    if (found.isMoving() && !found.is("Home")) {
      channel.hold(settings.timeout());
    }
    Status after = channel.softReset(settings.bootTimeout()).orElseThrow(channel.link::silent);
    if (!isAtRest(after)) {
      throw GrblFailures.notIdle(after.state());
    }
  }

  private static boolean isAtRest(Status status) {
    return status.is("Idle") || status.is("Alarm");
  }

  private GrblConfiguration readConfiguration() {
    Map<String, String> build = new LinkedHashMap<>();
    for (GrblLine line : channel.command("$I")) {
      Matcher tagged = BUILD_LINE.matcher(line.text());
      if (tagged.matches()) {
        build.put(tagged.group(1), tagged.group(2));
      }
    }
    if (!build.containsKey("VER")) {
      // A late answer to an earlier attempt puts every reply one behind its question.
      throw DeviceException.reconnect(
          "the stage controller answered $I with no version. Use GRBL 1.1, grblHAL or FluidNC.");
    }
    GrblDialect dialect = GrblDialect.of(build);
    channel.speak(dialect);
    // A status report cannot tell a controller that could not home or move: it says Alarm, as does
    // that of one which only waits to be homed.
    // Without a value $N0 does nothing, but like $H it is barred during a critical event.
    if (dialect == GrblDialect.GRBLHAL
        && channel.query("$N0").contains(new GrblLine.Refusal(CRITICAL_EVENT))) {
      throw GrblFailures.refusal("a query", CRITICAL_EVENT);
    }
    if (dialect != GrblDialect.FLUIDNC) {
      return new GrblConfiguration(build, readSettings(), List.of(), List.of());
    }
    List<String> warnings = requireFluidNc();
    // It does not echo the macro that a reset runs. The channel notes from the answer whether it
    // moves.
    channel.query("$/macros/after_reset");
    return new GrblConfiguration(build, readSettings(), readFluidNcAxes(), warnings);
  }

  private SortedMap<Integer, Double> readSettings() {
    SortedMap<Integer, Double> values = new TreeMap<>();
    // FluidNC leaves the reporting unit out of the list.
    for (String question : List.of("$$", "$13")) {
      for (GrblLine line : channel.command(question)) {
        // Settings that are text stay unread: on a networked grblHAL they include passwords.
        if (line instanceof GrblLine.Setting setting
            && setting.concernsMotion()
            && NUMBER.matcher(setting.value()).matches()) {
          values.put(setting.number(), Double.valueOf(setting.value()));
        }
      }
      if (values.containsKey(13)) {
        return values;
      }
    }
    throw fatal(
        "the stage controller does not say whether it reports millimetres or inches ($13). Use GRBL"
            + " 1.1, grblHAL or FluidNC.");
  }

  /** Refuses one that could not home or move, and returns the warnings for one that can. */
  private List<String> requireFluidNc() {
    String state =
        channel.query("$T").stream().map(GrblLine::text).collect(Collectors.joining(" "));
    // This replays the messages of its start, and the channel keeps the errors among them.
    channel.query("$SS");
    List<String> errors = channel.takeComplaints();
    if (state.contains("(ConfigAlarm)")
        || errors.stream().anyMatch(CONFIGURATION_ERROR.asPredicate())) {
      throw fatal(
          "the stage controller cannot use its configuration (ConfigAlarm).%s Correct the file, then"
              + " switch the controller off and on.",
          GrblFailures.saying(errors));
    }
    if (state.contains("(Critical)")) {
      throw fatal(
          "the stage controller is in state Critical, after a limit or a hard stop.%s Remove the cause,"
              + " then reset it or switch it off and on.",
          GrblFailures.saying(errors));
    }
    return errors.isEmpty()
        ? List.of()
        : List.of(
            "the stage controller has reported errors since its start."
                + GrblFailures.saying(errors)
                + " Check its configuration and wiring.");
  }

  private List<FluidNcAxis> readFluidNcAxes() {
    List<FluidNcAxis> axes =
        Stream.of("x", "y").flatMap(letter -> FluidNcAxis.read(channel, letter).stream()).toList();
    return axes.size() == 2 ? axes : List.of();
  }
}
