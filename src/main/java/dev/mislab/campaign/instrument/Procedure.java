package dev.mislab.campaign.instrument;

import dev.mislab.campaign.progress.Role;
import java.io.IOException;

/**
 * A job for the bench, such as a campaign or a preflight check. It is handed connected instruments,
 * which are stopped and released however it ends.
 *
 * @param <R> its result
 */
@FunctionalInterface
public interface Procedure<R> {
  /** Nothing has moved yet. Call {@link Instruments#prepare} before measuring at a position. */
  R perform(Instruments instruments) throws IOException;

  /** Whether the plan's route must fit the stage's travel. If not, it checks each move itself. */
  default boolean followsRoute() {
    return true;
  }

  /** Called for a device that cannot be connected. Returning carries on without that device. */
  default void connectionFailed(Role device, RuntimeException failure) {
    throw failure;
  }
}
