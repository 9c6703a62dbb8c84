package dev.mislab.device.zaber;

import static dev.mislab.device.DeviceException.fatal;

import dev.mislab.base.InputException;
import dev.mislab.base.Text;
import dev.mislab.device.DeviceDescription;
import dev.mislab.device.DeviceException;
import dev.mislab.device.link.LineLink;
import dev.mislab.device.link.StageSettings;
import dev.mislab.device.zaber.ZaberAxis.Profile;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Finds both axes on the chain, brings them to rest, and reads what they are. */
final class ZaberHandshake {
  private static final double FIRST_VERSION_WITH_MOVE_SPEED = 7.25;

  private final LineLink link;
  private final ZaberChannel channel;
  private final StageSettings settings;
  private final List<String> flagWarnings = new ArrayList<>();

  ZaberHandshake(LineLink link, StageSettings settings) {
    this.link = link;
    this.channel = new ZaberChannel(link, settings.timeout());
    this.settings = settings;
  }

  ZaberSession perform() {
    // Every device answers this, and it spoils half a line left by the port's last user.
    channel.send(0, 0, "");
    List<ZaberAxis> axes = List.of(find("X", 0), find("Y", 1));
    return new ZaberSession(axes, settings, describe(axes));
  }

  private DeviceDescription describe(List<ZaberAxis> axes) {
    Map<String, String> identity = new LinkedHashMap<>();
    Map<String, String> details = new LinkedHashMap<>();
    List<String> warnings = new ArrayList<>();
    for (ZaberAxis axis : axes) {
      String prefix = Text.lower(axis.port().letter()) + ".";
      axis.profile().identity().forEach((key, value) -> identity.put(prefix + key, value));
      details.put(prefix + "version", axis.profile().version());
      details.put(prefix + "maxspeed", String.valueOf(axis.profile().maxSpeed()));
      details.put(prefix + "accel", String.valueOf(axis.profile().acceleration()));
      warnOfSpeed(axis, warnings);
    }
    warnings.addAll(flagWarnings);
    if (settings.zaberAcceptWl()) {
      warnings.add(
          "zaber_accept_wl is set, so a limit sensor that trips on the way to a target is overlooked."
              + (settings.rehomeAtEnd()
                  ? " Lost steps will show when the stage is homed again at the end."
                  : " Set rehome_at_end = true to check for lost steps."));
    }
    return new DeviceDescription(
        Text.format(
            "%s and %s on %s", axes.get(0).describe(), axes.get(1).describe(), settings.port()),
        axes.stream().anyMatch(axis -> axis.profile().simulated()),
        identity,
        details,
        warnings);
  }

  private ZaberAxis find(String letter, int index) {
    ZaberPort port = new ZaberPort(channel, letter, settings.zaberAxes().get(index));
    if (!channel.isPresent(port.address().device())) {
      throw absent(port);
    }
    inspectFlags(port);
    boolean moving = port.require("").busy();
    ZaberAxis axis = new ZaberAxis(port, readProfile(port), settings.zaberAcceptWl());
    if (moving) {
      port.require("stop");
      if (!axis.awaitStop(settings.timeout())) {
        throw fatal("%s will not stop. Check its knob and its triggers.", port);
      }
    }
    if (port.address().microstepUm().isEmpty() && !axis.profile().simulated()) {
      throw new InputException(
          Text.format(
              "%s cannot tell the length of its microstep. Set microstep_%s_um in [stage] from"
                  + " its data sheet; its resolution is set to %s.",
              port, Text.lower(letter), axis.profile().identity().get("resolution")));
    }
    return axis;
  }

  private Profile readProfile(ZaberPort port) {
    Map<String, String> identity = new LinkedHashMap<>();
    // Firmware 7 renamed the setting. Stored runs know it by its old name.
    ZaberReply model = port.askDevice("get device.id");
    identity.put("deviceid", model.accepted() ? model.data() : port.deviceSetting("deviceid"));
    ZaberReply serial = port.askDevice("get system.serial");
    identity.put("serial", serial.accepted() ? serial.data() : "unknown");
    identity.put("resolution", String.valueOf(port.setting("resolution")));
    String version = port.deviceSetting("version");
    return new Profile(
        version,
        version.matches("\\d+\\.\\d\\d")
            && Double.parseDouble(version) >= FIRST_VERSION_WITH_MOVE_SPEED,
        port.askDevice("get mislab.simulated").accepted(),
        port.setting("limit.min"),
        port.setting("limit.max"),
        Math.max(1, port.setting("maxspeed")),
        port.setting("accel"),
        identity);
  }

  private void warnOfSpeed(ZaberAxis axis, List<String> warnings) {
    double ratio = axis.topSpeedMmPerS() / settings.speedMmPerS();
    if (ratio < 0.99 || (ratio > 1.01 && !axis.profile().takesSpeed())) {
      warnings.add(
          Text.format(
              "%s will move at its stored maxspeed, %.1f mm/s, not at speed_mm_s. Make the"
                  + " two agree; mislab changes no stored setting.",
              axis.port(), axis.topSpeedMmPerS()));
    }
  }

  /** A fault flag that outlasts clearing is a present fault, under which the axis cannot home. */
  private void inspectFlags(ZaberPort port) {
    List<String> flags = port.flags(port.require(""));
    if (flags.stream().anyMatch(ZaberPort::isFault)) {
      port.ask("warnings clear");
      for (String flag : port.flags(port.require(""))) {
        if (ZaberPort.isFault(flag)) {
          throw fatal(
              "%s cannot start, as it reports %s: %s.", port, flag, ZaberPort.meaning(flag));
        }
      }
    }
    for (String flag : flags) {
      if (ZaberPort.isPositionFault(flag)) {
        flagWarnings.add(
            Text.format(
                "%s has the flag %s from earlier use. Check that it moves freely; the flag"
                    + " is cleared before homing.",
                port, flag));
      } else if (flag.equals("WT") || flag.equals("WV")) {
        flagWarnings.add(
            Text.format("%s has the flag %s. Check its cooling and supply.", port, flag));
      }
    }
  }

  private DeviceException absent(ZaberPort port) {
    if (channel.devicesHeard().isEmpty()) {
      return link.unrecognised("a Zaber device in ASCII mode");
    }
    if (channel.devicesHeard().contains(port.address().device())) {
      return link.silent();
    }
    return link.notFound(
        "%s does not answer; the chain has only device %s. Check its power and chain cable, or"
            + " correct zaber_%s in [stage].",
        port,
        String.join(", ", channel.devicesHeard().stream().map(String::valueOf).toList()),
        Text.lower(port.letter()));
  }
}
