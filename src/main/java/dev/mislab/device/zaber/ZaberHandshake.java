package dev.mislab.device.zaber;

import static dev.mislab.device.DeviceException.fatal;

import dev.mislab.base.InputException;
import dev.mislab.base.Text;
import dev.mislab.device.DeviceDescription;
import dev.mislab.device.DeviceException;
import dev.mislab.device.link.LineLink;
import dev.mislab.device.link.StageSettings;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Finds both axes on the chain, brings them to rest, and reads what they are. */
final class ZaberHandshake {

  private final LineLink link;
  private final ZaberChannel channel;
  private final StageSettings settings;
  private final Map<String, String> identity = new LinkedHashMap<>();
  private final Map<String, String> details = new LinkedHashMap<>();
  private final List<String> warnings = new ArrayList<>();

  ZaberHandshake(LineLink link) {
    this.link = link;
    settings = link.settings;
    channel = new ZaberChannel(link, settings.timeout());
  }

  ZaberSession perform() {
    // Every device answers this, and it spoils half a line left by the port's last user.
    channel.send(0, 0, "");
    ZaberAxis x = find("X", 0);
    ZaberAxis y = find("Y", 1);
    if (settings.zaberAcceptWl()) {
      warnings.add(
          "zaber_accept_wl is set, so a limit sensor that trips on the way to a target is overlooked."
              + (settings.rehomeAtEnd()
                  ? " Lost steps will show when the stage is homed again at the end."
                  : " Set rehome_at_end = true to check for lost steps."));
    }
    String summary =
        Text.format(
            "%s with firmware %s and %s with firmware %s on %s",
            x.port, x.version, y.port, y.version, settings.port());
    return new ZaberSession(
        link,
        x,
        y,
        new DeviceDescription(summary, x.simulated || y.simulated, identity, details, warnings));
  }

  private ZaberAxis find(String letter, int index) {
    ZaberPort port = new ZaberPort(channel, letter, settings.zaberAxes().get(index));
    if (!channel.isPresent(port.address().device())) {
      throw absent(port);
    }
    inspectFlags(port);
    boolean moving = port.require("").busy();
    String prefix = Text.lower(letter) + ".";
    // Firmware 7 renamed the setting. Stored runs know it by its old name.
    ZaberReply model = port.askDevice("get device.id");
    identity.put(
        prefix + "deviceid", model.accepted() ? model.data() : port.deviceSetting("deviceid"));
    ZaberReply serial = port.askDevice("get system.serial");
    identity.put(prefix + "serial", serial.accepted() ? serial.data() : "unknown");
    long resolution = port.setting("resolution");
    identity.put(prefix + "resolution", String.valueOf(resolution));
    ZaberAxis axis = new ZaberAxis(port, settings);
    details.put(prefix + "version", axis.version);
    details.put(prefix + "maxspeed", String.valueOf(axis.maxSpeed));
    details.put(prefix + "accel", String.valueOf(axis.acceleration));
    if (moving) {
      port.require("stop");
      axis.awaitStop("will not stop. Check its knob and its triggers");
    }
    if (port.address().microstepUm().isEmpty() && !axis.simulated) {
      throw InputException.of(
          "%s cannot tell the length of its microstep. Set microstep_%s_um in [stage] from"
              + " its data sheet; its resolution is set to %s.",
          port, Text.lower(letter), resolution);
    }
    double ratio = axis.topSpeedMmPerS() / settings.speedMmPerS();
    if (ratio < 0.99 || (ratio > 1.01 && !axis.takesSpeed)) {
      warnings.add(
          Text.format(
              "%s will move at its stored maxspeed, %.1f mm/s, not at speed_mm_s. Make the"
                  + " two agree; mislab changes no stored setting.",
              port, axis.topSpeedMmPerS()));
    }
    return axis;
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
        warnings.add(
            Text.format(
                "%s has the flag %s from earlier use. Check that it moves freely; the flag"
                    + " is cleared before homing.",
                port, flag));
      } else if (flag.equals("WT") || flag.equals("WV")) {
        warnings.add(Text.format("%s has the flag %s. Check its cooling and supply.", port, flag));
      }
    }
  }

  private DeviceException absent(ZaberPort port) {
    if (channel.devicesHeard.isEmpty()) {
      return link.unrecognised("a Zaber device in ASCII mode");
    }
    if (channel.devicesHeard.contains(port.address().device())) {
      return link.silent();
    }
    return link.notFound(
        "%s does not answer; the chain has only device %s. Check its power and chain cable, or"
            + " correct zaber_%s in [stage].",
        port,
        String.join(", ", channel.devicesHeard.stream().map(String::valueOf).toList()),
        Text.lower(port.letter()));
  }
}
