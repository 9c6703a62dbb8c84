package dev.mislab.device.grbl;

import static dev.mislab.device.DeviceException.fatal;
import static dev.mislab.device.DeviceException.reconnect;

import dev.mislab.base.Text;
import dev.mislab.device.DeviceException;
import dev.mislab.device.DeviceException.Recovery;
import java.util.List;

/** The controller's failures in words, each with its remedy and its recovery. */
final class GrblFailures {
  private GrblFailures() {}

  /** Quotes the controller's own messages whole, as a sentence, or is empty if there are none. */
  static String saying(List<String> messages) {
    return messages.isEmpty()
        ? ""
        : " It says \"" + Text.printable(String.join("; ", messages)) + "\".";
  }

  static DeviceException refusal(String command, int code) {
    String meaning =
        switch (code) {
          case 1, 2, 3, 20 -> "it could not read the line. Check the cable for noise";
          case 5 -> "homing is off. Set $22=1 on the controller, or home = false in [stage]";
          case 8 -> "it is busy. Stop whatever else is driving it";
          case 9 -> "it is locked by an alarm. Find the cause, then home the stage";
          case 13 -> "its safety door input is open. Close the door, or check that input";
          case 15 -> "the target is outside its travel. Check origin_mm against $130 and $131";
          case 79 ->
              "\"Not allowed while critical event is active\". A limit switch, the emergency stop or a"
                  + " motor fault has locked it. Remove the cause, then reset it or switch it off and on";
          case 152 -> "\"Configuration is invalid\". Send $SS from a terminal to see why";
          default -> "see the controller's list of error codes";
        };
    boolean damagedOnTheWay = code <= 3 || code == 20;
    return new DeviceException(
        damagedOnTheWay ? Recovery.RETRY : Recovery.NONE,
        Text.format("the stage controller answered error:%d to %s: %s.", code, command, meaning));
  }

  static DeviceException restarted() {
    return reconnect(
        "the stage controller restarted and has lost its position. Check its power and cable.");
  }

  static DeviceException notIdle(String state) {
    return fatal(
        "the stage controller is in state %s, not Idle. Check its hold button, door switch and alarms,"
            + " and that nothing else is driving it.",
        state);
  }
}
