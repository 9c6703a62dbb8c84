package dev.mislab.campaign.sim.stage;

import dev.mislab.base.Text;
import java.util.List;
import java.util.Set;

/** The states of an emulated GRBL, and what changes them: motion, homing, alarms and resets. */
final class GrblMachine {
  private static final double LATE_START_S = 0.05;
  private static final double START_FROM_HOME_MM = 10;

  enum Mode {
    READY,
    HOMING,
    /** Locked until homed or unlocked. */
    ALARM,
    /** After a limit, until a reset. Stock GRBL is deaf meanwhile; the others answer questions. */
    BLOCKED,
    /** FluidNC without a usable configuration. */
    UNCONFIGURED,
    UNPOWERED
  }

  private final StageEmulator bench;

  private final boolean silent;
  private final GrblMemory memory;
  private final GrblController interpreter;
  final Reporter reporter = new Reporter();
  final FluidNcConsole console;
  private final List<Slide> slides;
  final GrblPlanner planner;
  private final Timeline.Timer homingTimer;
  private Mode mode = Mode.UNPOWERED;
  private boolean everBooted;
  private boolean homed;
  private boolean reportWanted;

  GrblMachine(StageEmulator bench, GrblMemory memory, GrblController interpreter) {
    this.bench = bench;
    console = new FluidNcConsole(memory, bench.has(StageFault.STAGE_BAD_CONFIGURATION));
    this.memory = memory;
    silent = bench.has(StageFault.STAGE_NO_BANNER);
    this.interpreter = interpreter;
    slides = List.of(newSlide(0), newSlide(1));
    planner =
        new GrblPlanner(
            slides, memory, bench.timeline.new Timer(), interpreter::proceed, this::abortMove);
    homingTimer = bench.timeline.new Timer();
  }

  Mode mode() {
    return mode;
  }

  /** Opening the port reboots an Arduino. Boards with native USB carry on. */
  void portOpened() {
    if (mode == Mode.UNPOWERED || (memory.isStock && !silent)) {
      boot();
    }
  }

  /** A line that an alarm cut short gets its ok only now. */
  void softReset(boolean lineOpen) {
    boolean lostSteps = mode == Mode.HOMING || (planner.isMoving() && !memory.isHal);
    if (lostSteps) {
      alarm(mode == Mode.HOMING ? 6 : 3);
    }
    if (lineOpen && (mode == Mode.BLOCKED || mode == Mode.HOMING)) {
      say("ok");
    }
    if (memory.isFluidNc && (mode == Mode.BLOCKED || mode == Mode.UNCONFIGURED)) {
      // A reset ends both states, even though the configuration is as bad as before.
      boolean unhomed = mode == Mode.BLOCKED && memory.bit(22, 0) && !homed;
      if (unhomed) {
        alarm(14);
      }
      restart(unhomed);
      return;
    }
    restart(lostSteps || mode != Mode.READY);
    if (mode == Mode.READY) {
      runStartupBlock();
    }
  }

  void requestReport() {
    reportWanted = memory.isStock && (mode == Mode.BLOCKED || mode == Mode.HOMING);
    if (!reportWanted) {
      report();
    }
  }

  /** The line of grblHAL's $# that ends in the mask of homed axes. */
  String homeLine() {
    int mask = !homed ? 0 : memory.homes(1) ? 7 : 5;
    return Text.format("[HOME:%.3f,%.3f,0.000:%d]", memory.homeMm(0), memory.homeMm(1), mask);
  }

  void unlock() {
    if (mode == Mode.ALARM) {
      say("[MSG:Caution: Unlocked]");
      mode = Mode.READY;
    }
  }

  void home() {
    mode = Mode.HOMING;
    double speed = memory.get(25) / 60;
    if (bench.has(StageFault.STAGE_NO_Z_SWITCH)) {
      homingTimer.set(1.5 * memory.get(132) / speed, () -> alarmThenOk(9));
      return;
    }
    double seconds = 0;
    for (int axis = 0; axis < 2 && memory.homes(axis); axis++) {
      Slide slide = slides.get(axis);
      double target = slide.countAt(memory.homeMm(axis));
      seconds = Math.max(seconds, slide.move(target, speed, memory.get(120 + axis), 1));
    }
    homingTimer.set(seconds, this::finishHoming);
  }

  /** Queues a move and acknowledges it, unless it breaks the soft limits. */
  void move(double[] targetMm, double speedMmPerS) {
    boolean softLimits = memory.bit(20, 0) && (homed || !memory.isHal);
    if (softLimits && (isOutside(0, targetMm[0]) || isOutside(1, targetMm[1]))) {
      block(2);
      return;
    }
    Set<StageFault> struck = bench.faultsOfMove(slides.get(0), planner.plannedMm(0), targetMm[0]);
    interpreter.answer("ok");
    boolean late = struck.contains(StageFault.STAGE_IDLE_BEFORE_MOVE);
    if (late) {
      report();
    }
    StageFault abortCause = StageFault.abortCause(struck).orElse(null);
    planner.add(new GrblPlanner.Move(targetMm, speedMmPerS, late ? LATE_START_S : 0, abortCause));
  }

  private Slide newSlide(int axis) {
    double margin = GrblMemory.PULL_OFF_MM;
    if (!bench.settings.home()) {
      return bench.addSlide(bench.lowMm[axis] - margin, bench.highMm[axis] + margin, 0);
    }
    double inward = memory.bit(23, axis) ? 1 : -1;
    double homeSwitch = memory.homeMm(axis) - inward * margin;
    double farSwitch = inward > 0 ? memory.highMm(axis) + margin : memory.lowMm(axis) - margin;
    return bench.addSlide(
        Math.min(homeSwitch, farSwitch),
        Math.max(homeSwitch, farSwitch),
        homeSwitch + inward * Math.min(START_FROM_HOME_MM, memory.get(130 + axis)));
  }

  private void boot() {
    halt();
    slides.forEach(slide -> slide.setCount(0));
    homed = false;
    boolean first = !everBooted;
    boolean noisy = first && bench.has(StageFault.STAGE_BOOT_ERRORS);
    everBooted = true;
    if (noisy) {
      say("error:7");
      (memory.isStock ? memory.settingLines() : List.<String>of()).forEach(this::say);
    }
    if (memory.isFluidNc) {
      bootFluidNc();
    } else {
      restart(memory.bit(22, 0));
    }
    if (noisy && memory.isStock) {
      say(">:error:7");
      say(">:error:7");
    }
    if (first && !memory.isStock && bench.has(StageFault.STAGE_CRITICAL_AT_START)) {
      // The limit tripped before this host came, so it hears nothing of it.
      mode = Mode.BLOCKED;
    }
  }

  private void bootFluidNc() {
    FluidNcConsole.ROM_LINES.forEach(this::greet);
    console.startupLog().forEach(this::greet);
    restart(memory.bit(22, 0));
    if (console.badConfiguration()) {
      mode = Mode.UNCONFIGURED;
      greet("[MSG:ERR: Configuration is invalid. Check boot messages for ERR's.]");
    } else if (mode == Mode.ALARM) {
      alarm(14);
    }
  }

  private void restart(boolean locked) {
    halt();
    interpreter.forgetAll();
    reporter.announceOffset();
    reportWanted = false;
    mode = locked ? Mode.ALARM : Mode.READY;
    greet("");
    greet(memory.banner());
    if (locked && !memory.isFluidNc) {
      greet("[MSG:'$H'|'$X' to unlock]");
    }
  }

  private void halt() {
    planner.abort();
    homingTimer.cancel();
    interpreter.abandonLine();
  }

  private void finishHoming() {
    for (int axis = 0; axis < 2 && memory.homes(axis); axis++) {
      slides.get(axis).setCount(memory.homeMm(axis));
      if (memory.isFluidNc) {
        say("[MSG:Homed:" + "XY".charAt(axis) + "]");
      }
    }
    if (reportWanted) {
      reportWanted = false;
      report();
    }
    homed = true;
    mode = Mode.READY;
    runStartupBlock();
    interpreter.answer("ok");
    interpreter.proceed();
  }

  /** GRBL and grblHAL echo their start-up block. FluidNC runs its macros silently. */
  private void runStartupBlock() {
    if (memory.startupBlock().isEmpty() || !homed) {
      return;
    }
    if (!memory.isFluidNc) {
      say(">" + memory.startupBlock() + ":ok");
    }
    double[] targetMm = {memory.startupTargetMm(), planner.plannedMm(1)};
    planner.add(new GrblPlanner.Move(targetMm, GrblMemory.STARTUP_SPEED_MM_S, LATE_START_S, null));
  }

  private void report() {
    say(reporter.report(state(), slides.get(0), slides.get(1)));
  }

  private String state() {
    if (mode != Mode.READY) {
      return mode == Mode.HOMING ? "Home" : "Alarm";
    }
    if (planner.isHeld()) {
      return planner.isMoving() ? "Hold:1" : "Hold:0";
    }
    return planner.isMoving() ? "Run" : "Idle";
  }

  private boolean isOutside(int axis, double mm) {
    return mm < memory.lowMm(axis) || mm > memory.highMm(axis);
  }

  private void abortMove(StageFault abortCause) {
    switch (abortCause) {
      case STAGE_REBOOT -> boot();
      case STAGE_LIMIT -> block(1);
      case STAGE_STALL -> {
        // A closed-loop driver's fault output goes to the input for it, or stock GRBL's reset pin.
        if (memory.isStock) {
          alarm(3);
          restart(true);
        } else {
          block(memory.isHal ? 17 : 13);
        }
      }
      case STAGE_UNPLUGGED -> {
        halt();
        mode = Mode.UNPOWERED;
        bench.cable.unplug();
      }
      default -> alarmThenOk(3);
    }
  }

  private void alarmThenOk(int code) {
    alarm(code);
    say("ok");
    restart(true);
  }

  private void block(int code) {
    halt();
    mode = Mode.BLOCKED;
    homed &= code == 2;
    if (!memory.isStock) {
      interpreter.forgetAll();
    }
    alarm(code);
    if (code == 17) {
      say("[MSG:Motor fault - clear, then reset to continue]");
    } else {
      say(memory.isFluidNc ? "[MSG:ERR: Reset to continue]" : "[MSG:Reset to continue]");
    }
  }

  private void alarm(int code) {
    if (memory.isFluidNc) {
      say(FluidNcConsole.alarmNote(code));
    }
    say("ALARM:" + code);
  }

  private void greet(String line) {
    if (!silent) {
      say(line);
    }
  }

  private void say(String line) {
    bench.cable.sendLine(line);
  }

  /** Writes status reports, whose fields come and go as GRBL's do. */
  final class Reporter {
    private int reportsUntilOffset;
    private int reportsUntilOverrides;

    /** Puts the work offset in the next report, as a reset or a change of it does. */
    void announceOffset() {
      reportsUntilOffset = 0;
      reportsUntilOverrides = 0;
    }

    String report(String state, Slide x, Slide y) {
      String position =
          memory.bit(10, 0)
              ? "|MPos:" + point(x.count(), y.count())
              : "|WPos:"
                  + point(x.count() - memory.workOffsetMm[0], y.count() - memory.workOffsetMm[1]);
      String buffers = !memory.bit(10, 1) ? "" : memory.isHal ? "|Bf:100,1023" : "|Bf:15,128";
      double feed = 60 * Math.hypot(x.speed(), y.speed());
      String rates =
          inches() ? Text.format("|FS:%.1f,0", feed / 25.4) : Text.format("|FS:%.0f,0", feed);
      return "<" + state + position + buffers + rates + occasionalField(state.equals("Idle")) + ">";
    }

    private String occasionalField(boolean idle) {
      if (reportsUntilOffset-- == 0) {
        reportsUntilOffset = idle ? 9 : 29;
        return "|WCO:" + point(memory.workOffsetMm[0], memory.workOffsetMm[1]);
      }
      if (reportsUntilOverrides-- == 0) {
        reportsUntilOverrides = idle ? 9 : 19;
        return memory.isHal ? "|Ov:100,100,100|A:|TLR:0" : "|Ov:100,100,100";
      }
      return "";
    }

    private String point(double xMm, double yMm) {
      return inches()
          ? Text.format("%.4f,%.4f,0.0000", xMm / 25.4, yMm / 25.4)
          : Text.format("%.3f,%.3f,0.000", xMm, yMm);
    }

    private boolean inches() {
      return memory.bit(13, 0);
    }
  }
}
