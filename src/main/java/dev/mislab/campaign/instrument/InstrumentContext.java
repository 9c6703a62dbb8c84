package dev.mislab.campaign.instrument;

import dev.mislab.base.Finding;
import dev.mislab.campaign.progress.Event;
import dev.mislab.campaign.progress.Role;
import dev.mislab.campaign.progress.RunClock;
import dev.mislab.campaign.progress.RunMonitor;
import java.util.function.Consumer;

/** The monitor and the event sink that all instruments share. */
record InstrumentContext(RunMonitor monitor, Consumer<Event> events) {
  RunClock clock() {
    return monitor.clock();
  }

  void tell(Event.Kind kind, Role device, String message) {
    events.accept(Event.of(kind, device, message));
  }

  void tell(Role device, Finding finding) {
    events.accept(Event.of(device, finding));
  }
}
