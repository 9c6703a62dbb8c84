package dev.mislab.device.grbl;

import dev.mislab.device.link.LineLink;
import java.util.Optional;

/**
 * What FluidNC's configuration says of one axis. Its numbered settings cannot tell: $22 is 1 if any
 * axis at all has a homing section.
 *
 * @param cycle the pass of $H in which the axis homes; below 1 it does not seek a switch
 * @param homeMm the machine coordinate at which homing ends
 * @param switchAtHighEnd whether the travel lies below that coordinate
 */
record FluidNcAxis(
    int cycle, double homeMm, boolean switchAtHighEnd, double travelMm, boolean softLimits) {
  /** Empty if the controller does not show its configuration. */
  static Optional<FluidNcAxis> read(GrblChannel channel, String letter) {
    String axis = "$/axes/" + letter + "/";
    return number(channel, axis + "max_travel_mm")
        .map(
            travelMm ->
                new FluidNcAxis(
                    number(channel, axis + "homing/cycle").orElse(0.0).intValue(),
                    number(channel, axis + "homing/mpos_mm").orElse(0.0),
                    flag(channel, axis + "homing/positive_direction"),
                    travelMm,
                    flag(channel, axis + "soft_limits")));
  }

  double lowMm() {
    return switchAtHighEnd ? homeMm - travelMm : homeMm;
  }

  double highMm() {
    return lowMm() + travelMm;
  }

  private static Optional<Double> number(GrblChannel channel, String path) {
    return item(channel, path, "-?\\d{1,9}(\\.\\d{1,9})?").map(Double::valueOf);
  }

  private static boolean flag(GrblChannel channel, String path) {
    return item(channel, path, "true|false").map(Boolean::valueOf).orElse(false);
  }

  /** An item of a section that the configuration lacks is refused. */
  private static Optional<String> item(GrblChannel channel, String path, String form) {
    GrblChannel.Answer answer = channel.query(path);
    for (String line : answer.lines()) {
      if (line.startsWith(path + "=") && line.substring(path.length() + 1).matches(form)) {
        return Optional.of(line.substring(path.length() + 1));
      }
      if (line.startsWith("$")) {
        throw LineLink.garbled(line);
      }
    }
    return Optional.empty();
  }
}
