package dev.mislab.device.grbl;

import static dev.mislab.device.DeviceException.fatal;

import dev.mislab.device.DeviceException;
import java.util.Map;

/** The firmwares that speak GRBL's protocol. From 10 on, each numbers its alarms differently. */
enum GrblDialect {
  GRBL,
  GRBLHAL,
  FLUIDNC;

  private static final String UNKNOWN_ALARM = "see the controller's list of alarm codes";

  /** Tells the firmware from the lines of $I, by their tag. */
  static GrblDialect of(Map<String, String> build) {
    if (build.getOrDefault("VER", "").contains("FluidNC")) {
      return FLUIDNC;
    }
    return build.getOrDefault("FIRMWARE", "").equals("grblHAL") ? GRBLHAL : GRBL;
  }

  DeviceException alarm(int code) {
    // These two start with an alarm, until they are homed.
    if ((this == GRBLHAL && code == 11) || (this == FLUIDNC && (code == 14 || code == 15))) {
      return GrblFailures.restarted();
    }
    return fatal(
        "the stage reports ALARM:%d, so its position is not known: %s.", code, alarmMeaning(code));
  }

  private String alarmMeaning(int code) {
    return switch (code) {
      case 1 ->
          "a limit switch tripped. Free the carriage, and check the travel and the switch wiring";
      case 2 ->
          "the target is outside the controller's soft limits. Check origin_mm against $130 and $131";
      case 3 ->
          "it was reset while moving. Check the emergency stop and the motor drivers' fault outputs";
      case 6, 7 -> "homing was cut short by a reset or the safety door. Try again";
      case 8 ->
          "a switch stayed closed after homing. "
              + (this == FLUIDNC
                  ? "Raise pulloff_mm, or check the limit pin's polarity"
                  : "Raise the pull-off $27, or check $5");
      case 9 -> "homing found no switch. " + noSwitchRemedy();
      default ->
          switch (this) {
            case GRBL ->
                code == 10
                    ? "the second switch of a dual axis was not found. Check its wiring"
                    : UNKNOWN_ALARM;
            case GRBLHAL -> grblHalAlarm(code);
            case FLUIDNC -> fluidNcAlarm(code);
          };
    };
  }

  /** How the user puts X and Y into the homing cycle. */
  String homingRemedy() {
    return switch (this) {
      case GRBL -> "Build GRBL with X and Y in HOMING_CYCLE_0";
      case GRBLHAL -> "Put X and Y into the homing passes $44 to $46";
      case FLUIDNC ->
          "Give X and Y a homing section with a cycle of 1 or more in its configuration";
    };
  }

  private String noSwitchRemedy() {
    if (this == GRBL) {
      return "Stock GRBL homes Z first, so it cannot home an XY-only stage: build it with"
          + " HOMING_CYCLE_0 for X and Y, or set $22=0 on the controller and home = false in"
          + " [stage]. If Z has a switch, check the wiring";
    }
    return "Check the switches' wiring. On an XY-only stage, take Z out of "
        + (this == GRBLHAL ? "the homing passes $44 to $46" : "the homing cycles")
        + ". Without switches, turn homing off there and set home = false in [stage]";
  }

  private static String grblHalAlarm(int code) {
    return switch (code) {
      case 10 -> "EStop asserted. Release the emergency stop, then reset the controller";
      case 12 -> "Limit switch engaged. Move the carriage off the switch";
      case 13 -> "Probe protection triggered. Check the probe input";
      case 14 -> "Spindle at speed timeout. Check the spindle settings";
      case 15 ->
          "Homing fail, as the second switch of a squared axis was not found. Check its wiring";
      case 16 -> "Power on selftest failed. Check the motor supply, then switch it off and on";
      case 17 -> "Motor fault, which a motor driver reports after a stall. Free the carriage";
      case 18 -> "Homing fail, from a bad configuration. Check the homing settings";
      default -> UNKNOWN_ALARM;
    };
  }

  private static String fluidNcAlarm(int code) {
    return switch (code) {
      case 10 -> "Spindle Control. Check the spindle in its configuration";
      case 11 -> "Input Pin Initially On. Check the limit and control inputs";
      case 12 -> "Ambiguous Switch. Move the carriage off its switches";
      case 13 -> "Hard Stop. Check the emergency stop and the motor drivers' fault outputs";
      case 16 -> "Expander Reset. Check the I/O expander, then switch the controller off and on";
      case 17 -> "GCode Error. Check its macros and start-up lines";
      case 18 -> "Probe Hard Limit. Check the probe input";
      default -> UNKNOWN_ALARM;
    };
  }
}
