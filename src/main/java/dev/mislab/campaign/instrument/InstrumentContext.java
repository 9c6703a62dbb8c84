package dev.mislab.campaign.instrument;

import dev.mislab.base.Deadline;
import dev.mislab.campaign.plan.RetryPolicy;
import dev.mislab.campaign.progress.Event;
import dev.mislab.campaign.progress.Role;
import dev.mislab.campaign.progress.RunMonitor;
import dev.mislab.device.Device;
import java.util.function.Consumer;

/**
 * What the parts of a session share.
 *
 * @param waiter performs the settling waits
 */
record InstrumentContext(RunMonitor monitor, Consumer<Event> events, Consumer<Deadline> waiter) {
  Supervisor supervise(Role role, Device device, RetryPolicy policy) {
    return new Supervisor(role, device, policy, monitor, events);
  }
}
