package dev.mislab.device.grbl;

import dev.mislab.base.Text;
import dev.mislab.device.DeviceException;
import dev.mislab.device.DeviceException.Recovery;
import dev.mislab.device.StagePoint;

/** The controller's failures in words, each with its remedy and its recovery. */
final class GrblFailures {
  private GrblFailures() {}

  static DeviceException fatal(String template, Object... values) {
    return new DeviceException(Recovery.NONE, Text.format(template, values));
  }

  static DeviceException alarm(int code) {
    String meaning =
        switch (code) {
          case 1 ->
              "a limit switch tripped. Free the carriage, and check the travel and the switch"
                  + " wiring";
          case 2 ->
              "the target is outside the controller's soft limits. Check origin_mm against $130"
                  + " and $131";
          case 3 ->
              "it was reset while moving. Check the emergency stop and the motor drivers' fault"
                  + " outputs";
          case 6, 7 -> "homing was cut short by a reset or the safety door. Try again";
          case 8 -> "a switch stayed closed after homing. Raise the pull-off $27, or check $5";
          case 9 ->
              "homing found no switch. Stock GRBL homes Z first, so it cannot home an XY-only"
                  + " stage: build it with HOMING_CYCLE_0 for X and Y, or set $22=0 on the"
                  + " controller and home = false in [stage]. If Z has a switch, check the wiring";
          case 10 -> "the emergency stop is pressed, or homing failed. Release it and try again";
          case 17 -> "a motor driver reports a fault or a stall. Free the carriage";
          default -> "see the controller's list of alarm codes";
        };
    return fatal("the stage reports ALARM:%d, so its position is not known: %s.", code, meaning);
  }

  static DeviceException refusal(String command, int code) {
    String meaning =
        switch (code) {
          case 1, 2, 3, 20 -> "it could not read the line. Check the cable for noise";
          case 5 -> "homing is off. Set $22=1 on the controller, or home = false in [stage]";
          case 8 -> "it is busy. Stop whatever else is driving it";
          case 9 -> "it is locked by an alarm. Find the cause, then home the stage";
          case 15 -> "the target is outside its travel. Check origin_mm against $130 and $131";
          default -> "see the controller's list of error codes";
        };
    boolean damagedOnTheWay = code <= 3 || code == 20;
    return new DeviceException(
        damagedOnTheWay ? Recovery.RETRY : Recovery.NONE,
        Text.format("the stage controller answered error:%d to %s: %s.", code, command, meaning));
  }

  static DeviceException restarted() {
    return new DeviceException(
        Recovery.RECONNECT,
        "the stage controller restarted and has lost its position. Check its power and cable.");
  }

  static DeviceException unstopped() {
    return new DeviceException(
        Recovery.RECONNECT,
        "the stage controller did not confirm the stop. Cut its power if it still moves.");
  }

  static DeviceException displaced(StagePoint reported, StagePoint expected) {
    return fatal(
        "the stage controller reports %s where %s was expected. Check that nothing else is driving it.",
        reported, expected);
  }

  static DeviceException notIdle(String state) {
    return fatal(
        "the stage controller is in state %s, not Idle. Check its hold button, door switch and alarms,"
            + " and that nothing else is driving it.",
        state);
  }
}
