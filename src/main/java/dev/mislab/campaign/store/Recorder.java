package dev.mislab.campaign.store;

import dev.mislab.campaign.instrument.Sounding;
import dev.mislab.campaign.progress.Event;
import dev.mislab.campaign.progress.Phase;
import dev.mislab.device.StagePoint;
import java.time.Duration;
import java.util.List;
import java.util.Map;

/** Where the runner puts what it measures. A failed write throws {@code UncheckedIOException}. */
public interface Recorder {
  /** MS2 is at rest on a position. */
  void beginVisit(int position, StagePoint reported);

  /** Stores a shot so that it survives the death of this process. */
  void store(Sounding shot);

  /** Withdraws every shot of the present visit. */
  void discardVisit(String reason);

  /** Withdraws earlier shots. */
  void withdraw(int position, List<Integer> slots, String reason);

  /** Makes the visit survive a power cut, at the latest when the next one begins. */
  void endVisit(Map<Phase, Duration> spent);

  void event(Event event);
}
