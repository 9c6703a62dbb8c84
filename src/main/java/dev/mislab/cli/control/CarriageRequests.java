package dev.mislab.cli.control;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Deadline;
import dev.mislab.base.InputException;
import dev.mislab.base.Json;
import dev.mislab.base.Text;
import dev.mislab.campaign.instrument.Instruments;
import dev.mislab.campaign.instrument.ManualStage;
import dev.mislab.campaign.plan.Motion;
import dev.mislab.campaign.plan.Settings;
import dev.mislab.device.StagePoint;
import dev.mislab.device.Travel;
import java.time.Duration;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The requests that concern the stage. Each checks its body, and returns the work to do. A plain
 * surface is always at position 1, so that one script serves both kinds of bench.
 */
final class CarriageRequests {
  private static final double FARTHEST_MM = 1e6;

  /** A place counts as a position only if the stage was sent there. */
  private static final double SAME_PLACE_MM = 2e-3;

  /** Asking takes a serial round trip, which is longer than a snapshot. */
  private static final Duration BETWEEN_CHECKS = Duration.ofMillis(250);

  private final Settings settings;
  final ManualStage stage;
  private final boolean plain;
  private final int positions;
  private final Runnable moved;
  private volatile @Nullable StagePoint origin;
  private Deadline nextCheck = Deadline.after(Duration.ZERO);

  /** {@code moved} runs whenever the carriage is about to move. */
  CarriageRequests(Instruments instruments, Runnable moved) {
    settings = instruments.plan().settings();
    stage = new ManualStage(instruments);
    plain = !settings.geometry().hasMs2();
    positions = settings.geometry().positions().count();
    this.moved = moved;
    origin = settings.motion().originKnown() ? settings.motion().origin() : null;
  }

  Supplier<ObjectNode> home(Body body) {
    body.allowOnly();
    return moving(stage::home);
  }

  Supplier<ObjectNode> move(Body body) {
    if (body.has("position")) {
      body.allowOnly("position");
      int position = body.whole("position", 1, positions) - 1;
      return moving(() -> stage.goTo(target(requireOrigin(), position), true));
    }
    requireStage();
    body.allowOnly("position", "x_mm", "y_mm");
    if (!body.has("x_mm") && !body.has("y_mm")) {
      throw new InputException("give position, or x_mm and y_mm");
    }
    StagePoint target =
        new StagePoint(body.number("x_mm", FARTHEST_MM), body.number("y_mm", FARTHEST_MM));
    return moving(() -> stage.goTo(target, false));
  }

  Supplier<ObjectNode> jog(Body body) {
    requireStage();
    body.allowOnly("dx_mm", "dy_mm");
    double dx = body.numberOrZero("dx_mm", FARTHEST_MM);
    double dy = body.numberOrZero("dy_mm", FARTHEST_MM);
    return moving(
        () -> {
          StagePoint from = requirePlace();
          stage.goTo(new StagePoint(rounded(from.xMm() + dx), rounded(from.yMm() + dy)), false);
        });
  }

  /** Takes the present place as position 1 for this session. The campaign file is not changed. */
  Supplier<ObjectNode> takeOrigin(Body body) {
    requireStage();
    body.allowOnly();
    return () -> {
      stage.requireUnmoved();
      StagePoint here = requirePlace();
      origin = new StagePoint(rounded(here.xMm()), rounded(here.yMm()));
      return writeOrigin(Json.object());
    };
  }

  ObjectNode stop() {
    if (!plain) {
      stage.stop();
    }
    return writePlace(Json.object());
  }

  /** Fails if the stage has restarted or been moved. It asks only now and then. */
  void requireUnmoved() {
    if (!plain && nextCheck.passed()) {
      stage.requireUnmoved();
      nextCheck = Deadline.after(BETWEEN_CHECKS);
    }
  }

  /** Whether the carriage of a stage that cannot home may be off its starting mark. */
  boolean isOffMark() {
    boolean onMark =
        stage.place().filter(at -> at.distanceMm(Motion.MARK) <= SAME_PLACE_MM).isPresent();
    return !plain && !settings.stage().home() && !onMark;
  }

  /** Adds where the carriage is. What is not known is null. */
  ObjectNode writePlace(ObjectNode json) {
    StagePoint place = stage.place().orElse(null);
    StagePoint first = origin;
    json.putNull("position").putNull("x_mm").putNull("y_mm");
    if (plain) {
      json.put("position", 1);
    } else if (place != null) {
      json.put("x_mm", place.xMm()).put("y_mm", place.yMm());
      if (first != null) {
        IntStream.range(0, positions)
            .filter(position -> target(first, position).distanceMm(place) <= SAME_PLACE_MM)
            .forEach(position -> json.put("position", position + 1));
      }
    }
    return json;
  }

  void writeState(ObjectNode json) {
    writePlace(json);
    if (plain) {
      return;
    }
    writeOrigin(json).put("can_home", settings.stage().home());
    json.put(
        "origin_saved",
        settings.motion().originKnown() && settings.motion().origin().equals(origin));
    json.put("stop_problem", stage.unstopped().orElse(null));
    json.put("place_problem", stage.lostBecause().orElse(null));
    Travel travel = stage.travel().orElse(null);
    json.putPOJO(
        "travel_x_mm", travel == null ? null : List.of(travel.min().xMm(), travel.max().xMm()));
    json.putPOJO(
        "travel_y_mm", travel == null ? null : List.of(travel.min().yMm(), travel.max().yMm()));
  }

  private ObjectNode writeOrigin(ObjectNode json) {
    StagePoint first = origin;
    if (first == null) {
      return json.putNull("origin_mm").putNull("origin_line").putNull("origin_problem");
    }
    json.putArray("origin_mm").add(first.xMm()).add(first.yMm());
    json.put("origin_line", Text.format("origin_mm = [%s, %s]", first.xMm(), first.yMm()));
    return json.put(
        "origin_problem", stage.travel().map(travel -> problemWith(first, travel)).orElse(null));
  }

  private @Nullable String problemWith(StagePoint first, Travel travel) {
    long outside =
        IntStream.range(0, positions)
            .mapToObj(position -> settings.motion().approach(null, target(first, position)))
            .filter(stops -> !stops.stream().allMatch(travel::contains))
            .count();
    return outside == 0
        ? null
        : Text.format(
            "from this origin the travel cannot reach %d of the %d positions; check the origin,"
                + " pitch_mm, swap_axes, reverse_x and reverse_y",
            outside, positions);
  }

  private Supplier<ObjectNode> moving(Runnable motion) {
    return () -> {
      if (!plain) {
        moved.run();
        motion.run();
      }
      return writePlace(Json.object());
    };
  }

  private StagePoint target(StagePoint first, int position) {
    StagePoint planned = settings.motion().target(settings.geometry(), position);
    StagePoint plannedFirst = settings.motion().origin();
    return new StagePoint(
        rounded(planned.xMm() - plannedFirst.xMm() + first.xMm()),
        rounded(planned.yMm() - plannedFirst.yMm() + first.yMm()));
  }

  private void requireStage() {
    if (plain) {
      throw new InputException("this bench has no stage (ms2 = \"none\")");
    }
  }

  private StagePoint requireOrigin() {
    StagePoint first = origin;
    if (first == null) {
      throw new InputException(
          "positions count from the origin, which is not known yet; jog MS2 onto position 1 and take that as the origin");
    }
    return first;
  }

  private StagePoint requirePlace() {
    return stage
        .place()
        .orElseThrow(() -> new InputException("the stage's place is not known; home it first"));
  }

  /** To a micrometre, so that ten jogs of 0.1 mm make 1 mm. */
  private static double rounded(double mm) {
    return Math.round(mm * 1000) / 1000.0;
  }
}
