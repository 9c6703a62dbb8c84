package dev.mislab.campaign.sim.stage;

import dev.mislab.campaign.sim.stage.GrblMachine.Mode;
import java.util.Arrays;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The protocol of GRBL 1.1h, grblHAL or FluidNC: real-time bytes, and lines with their answers. */
final class GrblController implements Cable.Controller {
  private static final Pattern SETTING = Pattern.compile("\\$(\\d{1,3})=(\\d{1,9}(?:\\.\\d*)?)");
  private static final Set<String> ALLOWED_IN_CRITICAL_EVENT = Set.of("", "$$", "$I", "$G", "$#");
  private static final char RESET = 0x18;

  private final Cable cable;
  private final GrblMemory memory;
  private final int longestLine;

  /** The receive buffer, which silently drops what it has no room for. */
  private final StringBuilder input = new StringBuilder();

  private char previous;
  private final Timeline.Timer dwellTimer;
  private final GrblMachine machine;
  private final GrblPlanner planner;
  private Gcode.Modes modes;
  private int repeatedError;

  /** Whether the line being run has yet to be acknowledged. */
  private boolean lineOpen;

  /** The rest of a line that waits for motion to end. */
  private @Nullable Runnable afterMotion;

  GrblController(StageEmulator bench) {

    cable = bench.cable;
    memory = new GrblMemory(bench);
    longestLine = memory.isHal ? 256 : 79;
    modes = new Gcode.Modes(memory);
    dwellTimer = bench.timeline.new Timer();
    machine = new GrblMachine(bench, memory, this);
    planner = machine.planner;
  }

  @Override
  public void opened() {
    machine.portOpened();
  }

  @Override
  public void received(char next) {
    switch (next) {
      case RESET -> machine.softReset(lineOpen);
      case '?' -> machine.requestReport();
      case '~' -> planner.resume();
      case '!' -> {
        if (machine.mode() == Mode.READY) {
          planner.hold();
        }
      }
      default -> {
        boolean secondOfPair = memory.isHal && previous == '\r' && next == '\n';
        previous = next;
        if (!secondOfPair && input.length() < (memory.isHal ? 1024 : 128)) {
          input.append(next == '\r' ? '\n' : next);
        }
        proceed();
      }
    }
  }

  /** A move has ended, so a waiting line may go on. */
  void proceed() {
    Runnable waiting = afterMotion;
    if (waiting != null && planner.isEmpty() && !planner.isHeld()) {
      afterMotion = null;
      waiting.run();
    }
    while (!lineOpen
        && !(memory.isStock && machine.mode() == Mode.BLOCKED)
        && !planner.isHeld()
        && !planner.isFull()
        && hasLine()) {
      run(takeLine());
    }
  }

  /** The line being run will not go on. */
  void abandonLine() {
    dwellTimer.cancel();
    afterMotion = null;
  }

  /** A reset has cleared the input and the modes. */
  void forgetAll() {
    input.setLength(0);
    modes = new Gcode.Modes(memory);
    repeatedError = 0;
    lineOpen = false;
  }

  private void run(String line) {
    lineOpen = true;
    boolean gcode = !line.isEmpty() && !line.startsWith("$");
    try {
      if (line.length() > longestLine) {
        throw new Gcode.Refused(11);
      }
      if (gcode) {
        runGcode(line);
      } else {
        repeatedError = 0;
        runSystem(line);
      }
    } catch (Gcode.Refused refused) {
      repeatedError = gcode && memory.isHal ? refused.code : 0;
      answer("error:" + refused.code);
    }
  }

  private void runSystem(String line) throws Gcode.Refused {
    if (!planner.isEmpty() && !line.isEmpty() && !line.equals("$G")) {
      if (!memory.isFluidNc) {
        throw new Gcode.Refused(8);
      }
      // FluidNC lets the motion end first.
      afterMotion = () -> run(line);
      return;
    }
    if (memory.isHal
        && machine.mode() == Mode.BLOCKED
        && !ALLOWED_IN_CRITICAL_EVENT.contains(line)) {
      throw new Gcode.Refused(79);
    }
    if (machine.mode() == Mode.UNCONFIGURED && (line.equals("$H") || line.equals("$X"))) {
      throw new Gcode.Refused(152);
    }
    switch (line) {
      case "" -> {}
      case "$$" -> memory.settingLines().forEach(cable::sendLine);
      case "$I" -> memory.buildLines().forEach(cable::sendLine);
      case "$G" -> cable.sendLine(modes.report());
      case "$X" -> machine.unlock();
      case "$H" -> home();
      default -> runExtension(line);
    }
    if (machine.mode() != Mode.HOMING) {
      answer("ok");
    }
  }

  private void runExtension(String line) throws Gcode.Refused {
    if (memory.isFluidNc) {
      // Its numbered settings only mirror the configuration file.
      machine.console.answer(line, machine.mode()).forEach(cable::sendLine);
    } else if (memory.isHal && line.equals("$#")) {
      cable.sendLine(machine.homeLine());
    } else {
      store(line);
    }
  }

  private void store(String line) throws Gcode.Refused {
    Matcher setting = SETTING.matcher(line);
    int number = setting.matches() ? Integer.parseInt(setting.group(1)) : -1;
    if (!memory.has(number)) {
      throw new Gcode.Refused(3);
    }
    double value = Double.parseDouble(setting.group(2));
    if (value == 0 && (number >= 100 || number == 25)) {
      throw new Gcode.Refused(4);
    }
    memory.set(number, value);
    if (number == 13) {
      machine.reporter.announceOffset();
    }
  }

  private void home() throws Gcode.Refused {
    if (!memory.bit(22, 0)) {
      throw new Gcode.Refused(5);
    }
    machine.home();
  }

  private void runGcode(String line) throws Gcode.Refused {
    if (repeatedError != 0 || machine.mode() != Mode.READY) {
      throw new Gcode.Refused(repeatedError != 0 ? repeatedError : 9);
    }
    Gcode code = Gcode.parse(line);
    modes.adopt(code);
    if (code.has(10)) {
      machine.reporter.announceOffset();
    }
    if (!code.has(4)) {
      finishGcode(code);
      return;
    }
    // The dwell comes first, even when the line also has a move.
    afterMotion = () -> dwellTimer.set(code.value('P'), () -> finishGcode(code));
    proceed();
  }

  private void finishGcode(Gcode code) {
    if (code.moves()) {
      double[] targetMm = new double[2];
      Arrays.setAll(targetMm, axis -> modes.targetMm(code, axis, planner.plannedMm(axis)));
      machine.move(targetMm, modes.speedMmPerS());
    } else {
      answer("ok");
    }
    proceed();
  }

  void answer(String acknowledgement) {
    lineOpen = false;
    cable.sendLine(acknowledgement);
  }

  private boolean hasLine() {
    if (input.indexOf("\n") < 0) {
      // An idle GRBL keeps reading an overlong line, and refuses it at its end.
      input.setLength(Math.min(input.length(), longestLine + 40));
      return false;
    }
    return true;
  }

  /** The next line, in capitals and without spaces or comments. */
  private String takeLine() {
    String line = input.substring(0, input.indexOf("\n"));
    input.delete(0, line.length() + 1);
    return line.replaceAll("\\([^)]*\\)?|;.*|[^!-~]", "").toUpperCase(Locale.ROOT);
  }
}
