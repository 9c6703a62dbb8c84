package dev.mislab.campaign.sim.stage;

import dev.mislab.device.link.StageSettings.ZaberAxisSettings;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One emulated Zaber axis: its settings, flags and motions. Positions are in microsteps. */
final class ZaberMotor {
  private static final List<String> SEVERITY = List.of("FF", "FS", "WL", "WR", "NI");

  private static final double SPEED_UNIT = 1.6384;
  private static final double SENSOR_MARGIN_MM = 0.5;
  private static final double START_FROM_HOME_MM = 10;

  final ZaberAxisSettings address;
  final Slide slide;
  private final Timeline.Timer timer;
  private final Consumer<ZaberMotor> onRest;
  private final long lowest;
  private final long highest;
  private final long topSpeed;
  private final double accelerationMmPerS2;
  private final Set<String> flags = new TreeSet<>();
  private boolean busy;
  private boolean homeTriggered;

  ZaberMotor(StageEmulator bench, int index, Consumer<ZaberMotor> onRest) {
    this.address = bench.settings.zaberAxes().get(index);
    this.onRest = onRest;
    double low = bench.lowMm[index];
    double high = bench.highMm[index];
    slide =
        bench.addSlide(
            low - SENSOR_MARGIN_MM,
            high + SENSOR_MARGIN_MM,
            Math.min(high, low + START_FROM_HOME_MM));
    timer = bench.timeline.new Timer();
    accelerationMmPerS2 = bench.mechanics.accelerationMmPerS2();
    lowest = toMicrosteps(low);
    highest = toMicrosteps(high);
    topSpeed = toMicrosteps(Math.max(50, bench.settings.speedMmPerS()) * SPEED_UNIT);
    restart();
  }

  /** The flags of some axes, most severe first. */
  static List<String> flagsOf(List<ZaberMotor> motors) {
    return SEVERITY.stream()
        .filter(flag -> motors.stream().anyMatch(motor -> motor.flags.contains(flag)))
        .toList();
  }

  boolean isBusy() {
    return busy;
  }

  void raise(String flag) {
    flags.add(flag);
  }

  @Nullable Long setting(String name) {
    return switch (name) {
      case "pos" -> toMicrosteps(slide.count());
      case "limit.home.triggered" -> homeTriggered ? 1L : 0L;
      case "resolution" -> 64L;
      case "limit.min" -> lowest;
      case "limit.max" -> highest;
      case "maxspeed" -> topSpeed;
      case "accel" -> Math.max(1, toMicrosteps(accelerationMmPerS2 * SPEED_UNIT / 10_000));
      default -> null;
    };
  }

  /** Stops dead, and forgets the position. */
  void restart() {
    timer.cancel();
    slide.halt();
    slide.setCount(0);
    busy = false;
    homeTriggered = false;
    flags.clear();
    flags.add("WR");
  }

  void clearWarnings() {
    flags.removeAll(Set.of("FS", "WL"));
  }

  boolean isInRange(long position) {
    return position >= lowest && position <= highest;
  }

  boolean accepts(long target) {
    return isInRange(target) && !flags.contains("WR");
  }

  void setPosition(long position) {
    slide.setCount(toMm(position));
    flags.remove("WR");
  }

  /** Drives to the home sensor, and there sets the count or keeps it. */
  void seekHome(boolean setCount) {
    double target = slide.countAt(toMm(lowest));
    run(
        slide.move(target, toMm(topSpeed) / SPEED_UNIT, accelerationMmPerS2, 1),
        () -> {
          homeTriggered = true;
          if (setCount) {
            setPosition(lowest);
          }
        });
  }

  /**
   * Starts a move.
   *
   * @param speed in the unit of maxspeed, or 0 for that setting
   * @param share of the way after which it stops dead
   */
  void move(long target, long speed, double share, Runnable atEnd) {
    double free = slide.freeShare(toMm(target));
    double speedMmPerS = toMm(speed > 0 ? speed : topSpeed) / SPEED_UNIT;
    double seconds =
        slide.move(toMm(target), speedMmPerS, accelerationMmPerS2, Math.min(free, share));
    run(seconds, free < share ? () -> flags.add("WL") : atEnd);
  }

  void stop() {
    if (busy) {
      run(slide.brake(), () -> {});
    }
  }

  private void run(double seconds, Runnable atEnd) {
    if (busy) {
      flags.add("NI");
    } else {
      flags.remove("NI");
    }
    busy = true;
    timer.set(
        seconds,
        () -> {
          busy = false;
          atEnd.run();
          onRest.accept(this);
        });
  }

  private long toMicrosteps(double mm) {
    return Math.round(mm / address.microstepMm());
  }

  double toMm(long microsteps) {
    return microsteps * address.microstepMm();
  }
}
