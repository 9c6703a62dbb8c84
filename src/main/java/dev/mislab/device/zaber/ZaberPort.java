package dev.mislab.device.zaber;

import static dev.mislab.device.link.LineLink.garbled;

import dev.mislab.base.Text;
import dev.mislab.device.DeviceException;
import dev.mislab.device.DeviceException.Recovery;
import dev.mislab.device.link.StageSettings.ZaberAxisSettings;
import java.util.List;

/** One axis as an address: its commands, its settings and its warning flags. */
record ZaberPort(ZaberChannel channel, String letter, ZaberAxisSettings address) {
  /** The reply, which may be a rejection. */
  ZaberReply ask(String command) {
    return channel.request(address.device(), address.axis(), command);
  }

  ZaberReply askDevice(String command) {
    return channel.request(address.device(), 0, command);
  }

  void stopWithoutWaiting() {
    channel.send(address.device(), address.axis(), "stop");
  }

  ZaberReply require(String command) {
    return accepted(command, ask(command));
  }

  long setting(String name) {
    return number(require("get " + name));
  }

  String deviceSetting(String name) {
    return accepted("get " + name, askDevice("get " + name)).data();
  }

  /** All flags. A reply shows only the most severe, which may hide one that matters more to us. */
  List<String> flags(ZaberReply reply) {
    if (reply.flag().equals("--")) {
      return List.of();
    }
    String listed = require("warnings").data();
    if (!listed.matches("\\d\\d(?: [A-Z]{2})*")) {
      throw garbled(listed);
    }
    List<String> words = List.of((listed + " " + reply.flag()).split(" ", -1));
    return words.stream().skip(1).distinct().toList();
  }

  /** Whether a flag says that the carriage may not be where it was sent. */
  static boolean isPositionFault(String flag) {
    return isFault(flag) || List.of("WL", "WS", "WM", "NC").contains(flag);
  }

  static boolean isFault(String flag) {
    return flag.startsWith("F");
  }

  DeviceException rejection(String command, ZaberReply reply) {
    String reason = reply.data();
    String remedy =
        switch (reason) {
          case "AGAIN" -> "It is busy for the moment";
          case "BADAXIS" -> "The device has no such axis; check zaber_x and zaber_y in [stage]";
          case "PARKED" -> "Unpark it with Zaber's own software";
          case "DRIVERDISABLED" -> "Enable its driver with Zaber's own software";
          case "INACTIVE" -> "Plug the stage into its controller, and activate it";
          default -> "Check that it is a linear stage with firmware 6.06 or later";
        };
    return new DeviceException(
        reason.equals("AGAIN") ? Recovery.RETRY : Recovery.NONE,
        Text.format("%s rejected \"%s\" with %s. %s.", this, command, reason, remedy));
  }

  static String meaning(String flag) {
    return switch (flag) {
      case "FF" -> "Critical System Error. Switch it off and on, and ask Zaber if the flag returns";
      case "FN" -> "Peripheral Not Supported. Check the stage against the controller's firmware";
      case "FZ" -> "Peripheral Inactive. Plug the stage into its controller, and activate it";
      case "FV" -> "Overvoltage or Undervoltage. Check the supply, then enable the driver";
      case "FC" -> "Current Inrush Error. Check the motor cable, then enable the driver";
      case "FM" -> "Motor Temperature Error. Let it cool, then enable the driver";
      case "FS" -> "it stalled. Free the carriage, or lower speed_mm_s";
      case "FE" -> "it could not find or leave a limit sensor. Check the sensor and its cable";
      case "FD" -> "its driver is off. Check the supply voltage and the temperature";
      case "FO" -> "its driver is off. Enable it in Zaber's own software";
      case "FH" -> "the emergency stop is pressed. Release it";
      case "FQ" -> "its encoder failed. Check the motor cable";
      case "WL" ->
          "a limit sensor tripped unexpectedly, so steps may be lost. Check for obstacles and the"
              + " sensor's cable. If a sound stage does this on every move, set zaber_accept_wl = true in [stage]";
      case "WS" -> "it stalled and recovered. Check for obstacles, or lower speed_mm_s";
      case "WM" -> "it was pushed while at rest. Check what pulls on the carriage";
      case "NC" -> "its knob was turned. Leave the knob alone during a campaign";
      default -> "see the device's manual";
    };
  }

  static long number(ZaberReply reply) {
    if (!reply.data().matches("-?\\d{1,15}")) {
      throw garbled(reply.data());
    }
    return Long.parseLong(reply.data());
  }

  private ZaberReply accepted(String command, ZaberReply reply) {
    if (!reply.accepted()) {
      throw rejection(command, reply);
    }
    return reply;
  }

  @Override
  public String toString() {
    return Text.format(
        "the Zaber %s stage (device %d, axis %d)", letter, address.device(), address.axis());
  }
}
