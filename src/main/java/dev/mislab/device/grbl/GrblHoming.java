package dev.mislab.device.grbl;

import static dev.mislab.device.DeviceException.fatal;

import dev.mislab.base.Text;
import dev.mislab.device.StagePoint;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Checks that X and Y are homed. An ok to $H does not show it, because the homing cycle may leave
 * an axis out.
 */
record GrblHoming(GrblChannel channel, GrblConfiguration configuration) {
  private static final Pattern HOMED_NOTE = Pattern.compile("\\[MSG:Homed:([A-Z]*)]");
  private static final Pattern HOMED_MASK = Pattern.compile("\\[HOME:.*:(\\d{1,3})]");

  /** Refuses, before anything moves, a controller whose settings leave an axis out. */
  void requireConfigured() {
    if (!configuration.homingEnabled()) {
      throw fatal(
          "home = true, but homing is off on the controller. %s, or set home = false in [stage] and"
              + " work from a mark.",
          configuration.dialect() == GrblDialect.FLUIDNC
              ? GrblDialect.FLUIDNC.homingRemedy() + ", which makes $22=1"
              : "Set $22=1 there");
    }
    require(axis -> !configuration.leavesOutOfHoming(axis), "its homing cycle leaves that out");
  }

  /**
   * Refuses a homing that left an axis out.
   *
   * @param replies what came between $H and its ok
   */
  void requireProven(List<GrblLine> replies, StagePoint before, StagePoint after) {
    if (configuration.dialect() == GrblDialect.FLUIDNC) {
      requireAnnounced(replies);
      return;
    }
    if (configuration.dialect() == GrblDialect.GRBLHAL) {
      for (GrblLine line : channel.command("$#")) {
        Matcher homed = HOMED_MASK.matcher(line.text());
        if (homed.matches()) {
          int mask = Integer.parseInt(homed.group(1));
          require(
              axis -> (mask >> axis & 1) == 1, "after homing it says " + Text.quote(line.text()));
          return;
        }
      }
    }
    // Stock GRBL names no axes, but homing sets the count of each axis that it homes.
    require(
        axis ->
            !configuration.agreeOn(axis, before, after)
                || configuration.agreeOn(axis, after, configuration.home()),
        Text.format("homing should end at %s, and it counts %s", configuration.home(), after));
  }

  private void requireAnnounced(List<GrblLine> replies) {
    String homed =
        replies.stream()
            .map(line -> HOMED_NOTE.matcher(line.text()))
            .filter(Matcher::matches)
            .map(note -> note.group(1))
            .collect(Collectors.joining());
    if (homed.isEmpty()
        && !configuration.announcesHomedAxes()
        && !configuration.fluidNcAxes().isEmpty()) {
      // An old release is silent, but has shown that both axes are in the cycle that just ended.
      return;
    }
    require(
        axis -> homed.contains(letter(axis)),
        homed.isEmpty() ? "it names no axis as homed" : "it says only \"Homed:" + homed + "\"");
  }

  private void require(IntPredicate homed, String observed) {
    String missing =
        IntStream.of(0, 1)
            .filter(homed.negate())
            .mapToObj(GrblHoming::letter)
            .collect(Collectors.joining(" and "));
    if (!missing.isEmpty()) {
      throw fatal(
          "the stage controller does not home %s: %s. %s, or turn homing off there and set home = false in [stage].",
          missing, observed, configuration.dialect().homingRemedy());
    }
  }

  private static String letter(int axis) {
    return axis == 0 ? "X" : "Y";
  }
}
