package dev.mislab.campaign.sim.stage;

import dev.mislab.base.Text;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** What the commands of an emulated Zaber device do. */
final class ZaberCommands {
  private static final int MISSED_COMMANDS = 5;
  private static final Pattern MOVE = Pattern.compile("move abs (-?\\d{1,12})(?: (\\d{1,12}))?");
  private static final Pattern SET_POSITION = Pattern.compile("set pos (-?\\d{1,12})");

  static final class Rejected extends Exception {
    Rejected(String reason) {
      super(reason);
    }
  }

  private final StageEmulator bench;
  private final List<ZaberMotor> allMotors;

  private int commandsToMiss;

  /** Move commands in a row are one move of the carriage, and draw faults once. */
  private boolean withinMove;

  ZaberCommands(StageEmulator bench, List<ZaberMotor> allMotors) {
    this.bench = bench;
    this.allMotors = allMotors;
  }

  /** Whether a device fails to hear a command, which is for it alone or for all devices. */
  boolean misses(int device, boolean broadcast) {
    if (commandsToMiss == 0 || device != allMotors.get(1).address.device()) {
      return false;
    }
    commandsToMiss -= broadcast ? 0 : 1;
    return true;
  }

  /** Runs a command on the addressed axes of one device, and returns the reply's data. */
  String run(List<ZaberMotor> motors, boolean wholeDevice, String command) throws Rejected {
    require(!motors.isEmpty(), "BADAXIS");
    List<String> flags = ZaberMotor.flagsOf(motors);
    require(
        !flags.contains("FF") || !command.matches("home|move .*|tools gotolimit .*"),
        "DRIVERDISABLED");
    withinMove &= command.startsWith("move");
    if (command.startsWith("get ")) {
      return get(motors, wholeDevice, command.substring("get ".length()));
    }
    if (command.startsWith("tools echo")) {
      String text = command.substring("tools echo".length()).strip();
      return text.isEmpty() ? "0" : text;
    }
    switch (command) {
      case "", "warnings" -> {}
      case "home", "tools gotolimit home neg 2 0" -> motors.forEach(motor -> motor.seekHome(true));
      case "tools gotolimit home neg 1 0" -> motors.forEach(motor -> motor.seekHome(false));
      case "stop" -> motors.forEach(ZaberMotor::stop);
      case "warnings clear" -> motors.forEach(ZaberMotor::clearWarnings);
      default -> runWithPosition(motors, command);
    }
    return command.startsWith("warnings")
        ? Text.format("%02d %s", flags.size(), String.join(" ", flags)).strip()
        : "0";
  }

  private void runWithPosition(List<ZaberMotor> motors, String command) throws Rejected {
    Matcher move = MOVE.matcher(command);
    if (move.matches()) {
      long target = Long.parseLong(move.group(1));
      long speed = move.group(2) == null ? 0 : Long.parseLong(move.group(2));
      require(motors.stream().allMatch(motor -> motor.accepts(target)), "BADDATA");
      motors.forEach(motor -> move(motor, target, speed));
      return;
    }
    Matcher set = SET_POSITION.matcher(command);
    require(set.matches(), "BADCOMMAND");
    long position = Long.parseLong(set.group(1));
    require(motors.stream().allMatch(motor -> motor.isInRange(position)), "BADDATA");
    motors.forEach(motor -> motor.setPosition(position));
  }

  private static String get(List<ZaberMotor> motors, boolean wholeDevice, String name)
      throws Rejected {
    String ofDevice =
        switch (name) {
          case "version" -> "7.38";
          case "device.id" -> "0";
          case "system.serial" -> String.valueOf(motors.get(0).address.device());
          case "system.axiscount" -> String.valueOf(motors.size());
          case "mislab.simulated" -> "1";
          default -> "";
        };
    if (!ofDevice.isEmpty()) {
      require(wholeDevice, "DEVICEONLY");
      return ofDevice;
    }
    require(motors.get(0).setting(name) != null, "BADCOMMAND");
    return motors.stream().map(motor -> "" + motor.setting(name)).collect(Collectors.joining(" "));
  }

  private void move(ZaberMotor motor, long target, long speed) {
    Set<StageFault> struck =
        withinMove
            ? Set.of()
            : bench.faultsOfMove(motor.slide, motor.slide.count(), motor.toMm(target));
    withinMove = true;
    if (struck.contains(StageFault.STAGE_SILENT_DEVICE)) {
      commandsToMiss = MISSED_COMMANDS;
    }
    Optional<StageFault> abortCause = StageFault.abortCause(struck);
    motor.move(
        target,
        speed,
        abortCause.isPresent() ? 0.5 : 1,
        () -> {
          if (struck.contains(StageFault.STAGE_WL_ON_ARRIVAL)
              || bench.has(StageFault.STAGE_WL_EVERY_MOVE)) {
            motor.raise("WL");
          }
          abortCause.ifPresent(fault -> abortMove(motor, fault));
        });
  }

  private void abortMove(ZaberMotor motor, StageFault abortCause) {
    switch (abortCause) {
      case STAGE_STALL -> motor.raise("FS");
      case STAGE_LIMIT -> motor.raise("WL");
      case STAGE_UNPLUGGED -> {
        allMotors.forEach(ZaberMotor::restart);
        bench.cable.unplug();
      }
      default -> allMotors.forEach(ZaberMotor::restart);
    }
  }

  private static void require(boolean condition, String reason) throws Rejected {
    if (!condition) {
      throw new Rejected(reason);
    }
  }
}
