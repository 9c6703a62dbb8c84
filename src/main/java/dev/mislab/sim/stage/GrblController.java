package dev.mislab.sim.stage;

import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The protocol of GRBL 1.1h or grblHAL: lines, real-time bytes, alarms and resets. */
final class GrblController implements Controller {
  private static final Pattern SETTING = Pattern.compile("\\$(\\d{1,3})=(\\d{1,9}(?:\\.\\d*)?)");
  private static final double LATE_START_S = 0.05;
  private static final double START_FROM_HOME_MM = 10;

  private enum Mode {
    READY,
    HOMING,
    /** Locked until homed or unlocked. */
    ALARM,
    /** After a limit: deaf to all but a reset. */
    BLOCKED,
    UNPOWERED
  }

  private final Bench bench;
  private final Set<StageFault> traits;
  private final GrblMemory memory;
  private final GrblReporter reporter;
  private final GrblInput input;
  private final List<Slide> slides;
  private final GrblPlanner planner;
  private final Timeline.Timer lineTimer;
  private GcodeModes modes;
  private Mode mode = Mode.UNPOWERED;
  private boolean everBooted;
  private boolean homed;
  private boolean reportWanted;
  private int repeatedError;

  /** Whether the line being run has yet to be acknowledged. */
  private boolean lineOpen;

  /** The rest of a line that waits for motion to end. */
  private @Nullable Runnable afterMotion;

  GrblController(Bench bench) {
    this.bench = bench;
    traits = bench.faults().atStart();
    memory = new GrblMemory(bench, traits);
    reporter = new GrblReporter(memory);
    input = new GrblInput(memory.isHal());
    modes = new GcodeModes(memory);
    slides = List.of(newSlide(0), newSlide(1));
    planner = new GrblPlanner(slides, memory, bench.timeline(), this::proceed, this::suffer);
    lineTimer = bench.timeline().newTimer();
  }

  @Override
  public List<Slide> slides() {
    return slides;
  }

  /** Opening the port reboots an Arduino. Boards with native USB carry on. */
  @Override
  public void opened() {
    if (mode == Mode.UNPOWERED
        || (!memory.isHal() && !traits.contains(StageFault.STAGE_NO_BANNER))) {
      boot();
    }
  }

  @Override
  public void received(char next) {
    if (next == 0x18) {
      softReset();
    } else if (next == '?') {
      requestReport();
    } else if (next == '~') {
      planner.resume();
    } else if (next == '!') {
      if (mode == Mode.READY) {
        planner.hold();
      }
    } else {
      input.add(next);
      proceed();
    }
  }

  private Slide newSlide(int axis) {
    double margin = GrblMemory.PULL_OFF_MM;
    if (!bench.settings().home()) {
      return bench.newSlide(bench.lowMm(axis) - margin, bench.highMm(axis) + margin, 0);
    }
    double inward = memory.bit(23, axis) ? 1 : -1;
    double homeSwitch = memory.homeMm(axis) - inward * margin;
    double farSwitch = inward > 0 ? memory.highMm(axis) + margin : memory.lowMm(axis) - margin;
    return bench.newSlide(
        Math.min(homeSwitch, farSwitch),
        Math.max(homeSwitch, farSwitch),
        homeSwitch + inward * Math.min(START_FROM_HOME_MM, memory.get(130 + axis)));
  }

  private void boot() {
    planner.abort();
    slides.forEach(slide -> slide.setCount(0));
    homed = false;
    boolean noisy = !everBooted && traits.contains(StageFault.STAGE_BOOT_ERRORS);
    everBooted = true;
    if (noisy) {
      say("error:7");
      (memory.isHal() ? List.<String>of() : memory.settingLines()).forEach(this::say);
    }
    restart(memory.bit(22, 0));
    if (noisy && !memory.isHal()) {
      say(">:error:7");
      say(">:error:7");
    }
  }

  private void softReset() {
    boolean lostSteps = mode == Mode.HOMING || (planner.isMoving() && !memory.isHal());
    if (lostSteps) {
      say(mode == Mode.HOMING ? "ALARM:6" : "ALARM:3");
    }
    if (lineOpen && (mode == Mode.BLOCKED || mode == Mode.HOMING)) {
      say("ok");
    }
    restart(lostSteps || mode != Mode.READY);
  }

  private void restart(boolean locked) {
    abandonLine();
    input.clear();
    modes = new GcodeModes(memory);
    reporter.announceOffset();
    repeatedError = 0;
    reportWanted = false;
    lineOpen = false;
    mode = locked ? Mode.ALARM : Mode.READY;
    if (!traits.contains(StageFault.STAGE_NO_BANNER)) {
      say("");
      say(memory.banner());
      if (locked) {
        say("[MSG:'$H'|'$X' to unlock]");
      }
    }
  }

  private void abandonLine() {
    planner.abort();
    lineTimer.cancel();
    afterMotion = null;
  }

  private void requestReport() {
    reportWanted = mode == Mode.BLOCKED || (mode == Mode.HOMING && !memory.isHal());
    if (!reportWanted) {
      Slide x = slides.get(0);
      Slide y = slides.get(1);
      say(reporter.report(state(), x.count(), y.count(), Math.hypot(x.speed(), y.speed())));
    }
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

  /** Runs whatever was waiting and now can. */
  private void proceed() {
    Runnable waiting = afterMotion;
    if (waiting != null && planner.isEmpty() && !planner.isHeld()) {
      afterMotion = null;
      waiting.run();
    }
    while (!lineOpen && mode != Mode.BLOCKED && !planner.isHeld() && !planner.isFull()) {
      Optional<String> line = input.takeLine();
      if (line.isEmpty()) {
        return;
      }
      run(line.get());
    }
  }

  private void run(String line) {
    lineOpen = true;
    boolean gcode = !line.isEmpty() && !line.startsWith("$");
    try {
      if (line.length() > input.longestLine()) {
        throw new Gcode.Refused(11);
      }
      if (gcode) {
        runGcode(line);
      } else {
        repeatedError = 0;
        runSystem(line);
      }
    } catch (Gcode.Refused refused) {
      repeatedError = gcode && memory.isHal() ? refused.code() : 0;
      answer("error:" + refused.code());
    }
  }

  private void runSystem(String line) throws Gcode.Refused {
    if (!planner.isEmpty() && !line.isEmpty() && !line.equals("$G")) {
      throw new Gcode.Refused(8);
    }
    switch (line) {
      case "" -> {}
      case "$$" -> memory.settingLines().forEach(this::say);
      case "$I" -> memory.buildLines().forEach(this::say);
      case "$G" -> say(modes.report());
      case "$X" -> unlock();
      case "$H" -> home();
      default -> store(line);
    }
    if (mode != Mode.HOMING) {
      answer("ok");
    }
  }

  private void unlock() {
    if (mode == Mode.ALARM) {
      say("[MSG:Caution: Unlocked]");
      mode = Mode.READY;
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
      reporter.announceOffset();
    }
  }

  private void home() throws Gcode.Refused {
    if (!memory.bit(22, 0)) {
      throw new Gcode.Refused(5);
    }
    mode = Mode.HOMING;
    double speed = memory.get(25) / 60;
    if (traits.contains(StageFault.STAGE_NO_Z_SWITCH)) {
      lineTimer.set(1.5 * memory.get(132) / speed, () -> alarmThenOk(9));
      return;
    }
    double seconds = 0;
    for (int axis = 0; axis < 2; axis++) {
      Slide slide = slides.get(axis);
      double target = slide.countAt(memory.homeMm(axis));
      seconds = Math.max(seconds, slide.move(target, speed, memory.get(120 + axis), 1));
    }
    lineTimer.set(seconds, this::finishHoming);
  }

  private void finishHoming() {
    slides.get(0).setCount(memory.homeMm(0));
    slides.get(1).setCount(memory.homeMm(1));
    if (reportWanted) {
      reportWanted = false;
      say(reporter.report("Home", memory.homeMm(0), memory.homeMm(1), 0));
    }
    homed = true;
    mode = Mode.READY;
    answer("ok");
    proceed();
  }

  private void runGcode(String line) throws Gcode.Refused {
    if (repeatedError != 0 || mode == Mode.ALARM) {
      throw new Gcode.Refused(repeatedError != 0 ? repeatedError : 9);
    }
    Gcode code = Gcode.parse(line);
    modes.adopt(code);
    if (code.has(10)) {
      reporter.announceOffset();
    }
    if (!code.has(4)) {
      finishGcode(code);
      return;
    }
    // The dwell comes first, even when the line also has a move.
    Runnable finish =
        () -> {
          finishGcode(code);
          proceed();
        };
    afterMotion = () -> lineTimer.set(code.value('P'), finish);
    proceed();
  }

  private void finishGcode(Gcode code) {
    if (!GcodeModes.moves(code)) {
      answer("ok");
      return;
    }
    double x = modes.targetMm(code, 0, planner.plannedMm(0));
    double y = modes.targetMm(code, 1, planner.plannedMm(1));
    boolean softLimits = memory.bit(20, 0) && (homed || !memory.isHal());
    if (softLimits && (isOutside(0, x) || isOutside(1, y))) {
      block(2);
    } else {
      queueMove(x, y, bench.faults().forMove());
    }
  }

  private boolean isOutside(int axis, double mm) {
    return mm < memory.lowMm(axis) || mm > memory.highMm(axis);
  }

  private void queueMove(double x, double y, Set<StageFault> struck) {
    if (struck.contains(StageFault.STAGE_GARBLED_LINE)) {
      bench.cable().garbleNextLine();
    }
    answer("ok");
    boolean late = struck.contains(StageFault.STAGE_IDLE_BEFORE_MOVE);
    if (late) {
      requestReport();
    }
    if (struck.contains(StageFault.STAGE_LOST_STEPS)) {
      slides.get(0).slip(Math.copySign(StageFaults.LOST_MM, planner.plannedMm(0) - x));
    }
    StageFault mishap = StageFaults.mishap(struck).orElse(null);
    planner.add(new GrblPlanner.Move(x, y, modes.speedMmPerS(), late ? LATE_START_S : 0, mishap));
  }

  private void suffer(StageFault mishap) {
    switch (mishap) {
      case STAGE_REBOOT -> boot();
      case STAGE_LIMIT -> block(1);
      // A closed-loop driver's fault output: grblHAL has an input for it, GRBL only its reset pin.
      case STAGE_STALL -> {
        say(memory.isHal() ? "ALARM:17" : "ALARM:3");
        restart(true);
      }
      case STAGE_UNPLUGGED -> {
        abandonLine();
        mode = Mode.UNPOWERED;
        bench.cable().unplug();
      }
      default -> alarmThenOk(3);
    }
  }

  private void alarmThenOk(int code) {
    say("ALARM:" + code);
    say("ok");
    restart(true);
  }

  private void block(int code) {
    abandonLine();
    mode = Mode.BLOCKED;
    say("ALARM:" + code);
    say("[MSG:Reset to continue]");
  }

  private void answer(String acknowledgement) {
    lineOpen = false;
    say(acknowledgement);
  }

  private void say(String line) {
    bench.cable().sendLine(line);
  }
}
