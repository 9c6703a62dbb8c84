package dev.mislab.cli.console;

import dev.mislab.campaign.progress.Phase;
import java.util.function.Consumer;

/** Says what a campaign is waiting for in the phases during which its progress stands still. */
public final class PhaseNotices implements Consumer<Phase> {
  private final Consumer<String> say;
  private Phase last = Phase.ENDED;

  public PhaseNotices(Consumer<String> say) {
    this.say = say;
  }

  @Override
  public void accept(Phase phase) {
    if (phase == last) {
      return;
    }
    if (last == Phase.PAUSED) {
      say.accept("Measuring: continued");
    }
    last = phase;
    switch (phase) {
      case CONNECTING -> say.accept("Measuring: connecting to the devices");
      case HOMING -> say.accept("Measuring: homing the stage");
      case PAUSED -> say.accept("Measuring: paused; continue on the live page");
      default -> {}
    }
  }
}
