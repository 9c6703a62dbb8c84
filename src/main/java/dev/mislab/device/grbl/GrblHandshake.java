package dev.mislab.device.grbl;

import dev.mislab.base.Deadline;
import dev.mislab.device.DeviceException;
import dev.mislab.device.DeviceException.Recovery;
import dev.mislab.device.link.LineLink;
import dev.mislab.device.link.StageSettings;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Brings a controller in any state to rest, and reads its build and settings. It writes none. */
final class GrblHandshake {
  private static final int ATTEMPTS = 4;
  private static final Pattern BUILD_LINE = Pattern.compile("\\[(VER|OPT|FIRMWARE|BOARD):(.*)]");
  private static final Pattern NUMBER = Pattern.compile("-?\\d{1,9}(?:\\.\\d{1,9})?");

  private final LineLink link;
  private final GrblChannel channel;
  private final StageSettings settings;
  private final UnaryOperator<DeviceException> notFound;

  GrblHandshake(
      LineLink link,
      GrblChannel channel,
      StageSettings settings,
      UnaryOperator<DeviceException> notFound) {
    this.notFound = notFound;
    this.link = link;
    this.channel = channel;
    this.settings = settings;
  }

  GrblConfiguration perform() {
    if (settings.tcpAddress().isEmpty()) {
      awaitBanner();
    }
    // A late banner or alarm spoils an attempt, as does half a line or a dwell from the port's last
    // user.
    for (int attempt = 1; ; attempt++) {
      GrblStatus found = awaken();
      try {
        // Only one retry resets, since the banner of that reset can spoil it in turn.
        if (attempt == 2 || !isAtRest(found)) {
          bringToRest(found);
        }
        channel.realign(settings.timeout());
        if (channel.startupMove().isPresent() && !channel.status().is("Alarm")) {
          channel.awaitMotionEnd(settings.homeTimeout());
        }
        return readConfiguration();
      } catch (DeviceException e) {

        if (attempt == ATTEMPTS || (e.recovery() == Recovery.NONE && !channel.lastHeardAlarm())) {
          throw e;
        }
      }
    }
  }

  /** Opening a serial port reboots most Arduinos, whose boot loader must be left in peace. */
  private void awaitBanner() {
    Deadline deadline = Deadline.after(settings.timeout());
    GrblLine line;
    do {
      line = channel.next(deadline);
    } while (!(line instanceof GrblLine.Banner) && !deadline.passed());
  }

  private GrblStatus awaken() {
    // After a limit alarm, and while homing, GRBL answers nothing but a reset.
    return channel
        .probe(Deadline.after(settings.timeout()))
        .or(() -> channel.softReset(settings.bootTimeout()))
        .orElseThrow(() -> notFound.apply(link.unrecognised("GRBL 1.1, grblHAL or FluidNC")));
  }

  private void bringToRest(GrblStatus found) {
    if (found.isMoving() && !found.is("Home")) {
      channel.hold(settings.timeout());
    }
    GrblStatus after = channel.softReset(settings.bootTimeout()).orElseThrow(link::silent);
    if (!isAtRest(after)) {
      throw GrblFailures.notIdle(after.state());
    }
  }

  private static boolean isAtRest(GrblStatus status) {
    return status.is("Idle") || status.is("Alarm");
  }

  private GrblConfiguration readConfiguration() {
    Map<String, String> build = new LinkedHashMap<>();
    for (GrblLine line : channel.command("$I")) {
      Matcher tagged = BUILD_LINE.matcher(line instanceof GrblLine.Note note ? note.text() : "");
      if (tagged.matches()) {
        build.put(tagged.group(1), tagged.group(2));
      }
    }
    GrblDialect dialect = GrblDialect.of(build);
    channel.speak(dialect);
    List<String> warnings = GrblReadiness.require(channel, dialect);
    if (dialect == GrblDialect.FLUIDNC) {
      // It does not echo the macro that a reset runs. The channel notes from the answer whether it
      // moves.
      channel.query("$/macros/after_reset");
    }
    SortedMap<Integer, Double> values = numbers(channel.command("$$"));
    if (!values.containsKey(13)) {
      // FluidNC leaves the reporting unit out of the list.
      values.putAll(numbers(channel.command("$13")));
    }
    if (!values.containsKey(13)) {
      throw GrblFailures.fatal(
          "the stage controller does not say whether it reports millimetres or inches ($13). Use GRBL"
              + " 1.1, grblHAL or FluidNC.");
    }
    return new GrblConfiguration(
        build, values, dialect == GrblDialect.FLUIDNC ? readFluidNcAxes() : List.of(), warnings);
  }

  private List<FluidNcAxis> readFluidNcAxes() {
    List<FluidNcAxis> axes =
        Stream.of("x", "y").flatMap(letter -> FluidNcAxis.read(channel, letter).stream()).toList();
    return axes.size() == 2 ? axes : List.of();
  }

  private static SortedMap<Integer, Double> numbers(List<GrblLine> lines) {
    SortedMap<Integer, Double> values = new TreeMap<>();
    for (GrblLine line : lines) {
      // Settings that are text stay unread: on a networked grblHAL they include passwords.
      if (line instanceof GrblLine.Setting setting
          && setting.concernsMotion()
          && NUMBER.matcher(setting.value()).matches()) {
        values.put(setting.number(), Double.valueOf(setting.value()));
      }
    }
    return values;
  }
}
