package dev.mislab.api.bench;

import dev.mislab.campaign.progress.RunMonitor;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.testing.CampaignText;
import java.util.concurrent.atomic.AtomicReference;

/** Sessions for tests. */
public final class Sessions {
  static final FitOptions AUTO = FitOptions.of(Method.AUTO);

  private Sessions() {}

  /** One on the devices of the campaign file that nobody watches. */
  public static Session plain(Setup setup, FitOptions fit) {
    return new Session(setup, fit, Wiring.PLAIN, RunMonitor.unwatched(), run -> {});
  }

  static Session of(CampaignText campaign) {
    return plain(Setup.parse(campaign.toString()), AUTO);
  }

  /** One that the user stops once the run holds so many snapshots. */
  static Session stoppingAt(int snapshots, CampaignText campaign, Wiring wiring) {
    AtomicReference<RunMonitor> monitor = new AtomicReference<>();
    monitor.set(
        new RunMonitor(
            (done, total) -> {
              if (done >= snapshots) {
                monitor.get().request(RunMonitor.Request.STOP);
              }
            },
            event -> {}));
    return new Session(Setup.parse(campaign.toString()), AUTO, wiring, monitor.get(), run -> {});
  }
}
