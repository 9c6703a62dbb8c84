package dev.mislab.device.grbl;

import java.util.List;
import java.util.regex.Pattern;

/**
 * Refuses a controller that could not home or move. Its status report cannot show that: it says
 * Alarm, as does that of a sound controller which only waits to be homed.
 */
final class GrblReadiness {
  private static final int CRITICAL_EVENT = 79;

  /** A reset ends FluidNC's ConfigAlarm and cures nothing, so its errors count too. */
  private static final Pattern CONFIGURATION_ERROR =
      Pattern.compile(
          "(?i)config(uration)? file|^configuration (is invalid|(parse |after-parse |validation )?error)");

  private GrblReadiness() {}

  /** Returns the warnings for a controller that can work. */
  static List<String> require(GrblChannel channel, GrblDialect dialect) {
    if (dialect == GrblDialect.FLUIDNC) {
      return requireFluidNc(channel);
    }
    // Without a value $N0 does nothing, but like $H it is barred during a critical event.
    if (dialect == GrblDialect.GRBLHAL && channel.query("$N0").error() == CRITICAL_EVENT) {
      throw GrblFailures.refusal("a query", CRITICAL_EVENT);
    }
    return List.of();
  }

  private static List<String> requireFluidNc(GrblChannel channel) {
    String state = String.join(" ", channel.query("$T").lines());
    // This replays the messages of its start, and the channel keeps the errors among them.
    channel.query("$SS");
    List<String> errors = channel.takeComplaints();
    if (state.contains("(ConfigAlarm)")
        || errors.stream().anyMatch(CONFIGURATION_ERROR.asPredicate())) {
      throw GrblFailures.fatal(
          "the stage controller cannot use its configuration (ConfigAlarm).%s Correct the file, then"
              + " switch the controller off and on.",
          GrblFailures.saying(errors));
    }
    if (state.contains("(Critical)")) {
      throw GrblFailures.fatal(
          "the stage controller is in state Critical, after a limit or a hard stop.%s Remove the cause,"
              + " then reset it or switch it off and on.",
          GrblFailures.saying(errors));
    }
    return errors.isEmpty()
        ? List.of()
        : List.of(
            "the stage controller has reported errors since its start."
                + GrblFailures.saying(errors)
                + " Check its configuration and wiring.");
  }
}
