package dev.mislab.campaign.sim.stage;

import dev.mislab.base.Text;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** What the commands of an emulated Zaber device do. */
final class ZaberCommands {
  private static final int MISSED_COMMANDS = 5;
  private static final Pattern MOVE = Pattern.compile("move abs (-?\\d{1,12})(?: (\\d{1,12}))?");
  private static final Pattern SET_POSITION = Pattern.compile("set pos (-?\\d{1,12})");

  record Result(boolean accepted, String data) {
    static final Result DONE = new Result(true, "0");

    static Result rejected(String reason) {
      return new Result(false, reason);
    }
  }

  private final Mechanics bench;
  private final List<ZaberMotor> allMotors;
  private final Set<StageFault> traits;
  private int commandsToMiss;

  /** Move commands in a row are one move of the carriage, and draw faults once. */
  private boolean withinMove;

  ZaberCommands(Mechanics bench, List<ZaberMotor> allMotors, Set<StageFault> traits) {
    this.traits = traits;
    this.bench = bench;
    this.allMotors = allMotors;
  }

  /** Whether a device fails to hear a command, which is for it alone or for all devices. */
  boolean misses(int device, boolean broadcast) {
    if (commandsToMiss == 0 || device != allMotors.get(1).address().device()) {
      return false;
    }
    commandsToMiss -= broadcast ? 0 : 1;
    return true;
  }

  /** Runs a command on the addressed axes of one device. */
  Result run(List<ZaberMotor> motors, boolean wholeDevice, String command) {
    if (motors.isEmpty()) {
      return Result.rejected("BADAXIS");
    }
    if (command.matches("home|move .*|tools gotolimit .*")
        && ZaberMotor.flagsOf(motors).contains("FF")) {
      return Result.rejected("DRIVERDISABLED");
    }
    withinMove &= command.startsWith("move");
    return switch (command) {
      case "" -> Result.DONE;
      case "home", "tools gotolimit home neg 2 0" -> each(motors, motor -> motor.seekHome(true));
      case "tools gotolimit home neg 1 0" -> each(motors, motor -> motor.seekHome(false));
      case "stop" -> each(motors, ZaberMotor::stop);
      case "warnings" -> warnings(motors);
      case "warnings clear" -> {
        Result before = warnings(motors);
        motors.forEach(ZaberMotor::clearWarnings);
        yield before;
      }
      default -> runWithArguments(motors, wholeDevice, command);
    };
  }

  private Result runWithArguments(List<ZaberMotor> motors, boolean wholeDevice, String command) {
    if (command.startsWith("get ")) {
      return get(motors, wholeDevice, command.substring("get ".length()));
    }
    if (command.startsWith("tools echo")) {
      String text = command.substring("tools echo".length()).strip();
      return text.isEmpty() ? Result.DONE : new Result(true, text);
    }
    Matcher move = MOVE.matcher(command);
    if (move.matches()) {
      long target = Long.parseLong(move.group(1));
      long speed = move.group(2) == null ? 0 : Long.parseLong(move.group(2));
      return motors.stream().allMatch(motor -> motor.accepts(target))
          ? each(motors, motor -> move(motor, target, speed))
          : Result.rejected("BADDATA");
    }
    Matcher set = SET_POSITION.matcher(command);
    if (set.matches()) {
      long position = Long.parseLong(set.group(1));
      return motors.stream().allMatch(motor -> motor.isInRange(position))
          ? each(motors, motor -> motor.setPosition(position))
          : Result.rejected("BADDATA");
    }
    return Result.rejected("BADCOMMAND");
  }

  private static Result get(List<ZaberMotor> motors, boolean wholeDevice, String name) {
    Optional<String> ofDevice = deviceSetting(motors, name);
    if (ofDevice.isPresent()) {
      return wholeDevice ? new Result(true, ofDevice.get()) : Result.rejected("DEVICEONLY");
    }
    String values =
        motors.stream()
            .flatMap(motor -> motor.setting(name).stream())
            .map(String::valueOf)
            .collect(Collectors.joining(" "));
    return values.isEmpty() ? Result.rejected("BADCOMMAND") : new Result(true, values);
  }

  private static Optional<String> deviceSetting(List<ZaberMotor> motors, String name) {
    return Optional.ofNullable(
        switch (name) {
          case "version" -> "7.38";
          case "device.id" -> "0";
          case "system.serial" -> String.valueOf(motors.get(0).address().device());
          case "system.axiscount" -> String.valueOf(motors.size());
          case "mislab.simulated" -> "1";
          default -> null;
        });
  }

  private static Result warnings(List<ZaberMotor> motors) {
    List<String> flags = ZaberMotor.flagsOf(motors);
    return new Result(true, Text.format("%02d %s", flags.size(), String.join(" ", flags)).strip());
  }

  private void move(ZaberMotor motor, long target, long speed) {
    Set<StageFault> struck =
        withinMove
            ? Set.of()
            : bench.faultsOfMove(motor.slide(), motor.slide().count(), motor.toMm(target));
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
              || traits.contains(StageFault.STAGE_WL_EVERY_MOVE)) {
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
        bench.cable().unplug();
      }
      default -> allMotors.forEach(ZaberMotor::restart);
    }
  }

  private static Result each(List<ZaberMotor> motors, Consumer<ZaberMotor> action) {
    motors.forEach(action);
    return Result.DONE;
  }
}
