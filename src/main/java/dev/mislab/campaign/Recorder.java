package dev.mislab.campaign;

import dev.mislab.device.StagePoint;
import java.time.Duration;
import java.util.List;
import java.util.Map;

/** Where the runner puts what it measures. A failed write throws {@code UncheckedIOException}. */
interface Recorder {
  /** MS2 is at rest on a position. */
  void beginVisit(int position, StagePoint reported);

  /** Stores a shot so that it survives the death of this process. */
  void store(Shot shot);

  /** Withdraws every shot of the present visit. */
  void discardVisit(String reason);

  /** Withdraws earlier shots. */
  void withdraw(int position, List<Integer> slots, String reason);

  /** Makes the visit survive a power cut. */
  void endVisit(Map<Phase, Duration> spent);

  void event(Event event);
}
