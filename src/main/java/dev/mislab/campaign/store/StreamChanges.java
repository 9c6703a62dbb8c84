package dev.mislab.campaign.store;

import dev.mislab.base.Finding;
import dev.mislab.base.Text;
import dev.mislab.campaign.progress.Event;
import dev.mislab.campaign.progress.Role;
import java.util.Optional;

/**
 * Finds restarts of the radio that no continuity check followed, in the journals of releases that
 * made none. Those have no codes, so a check is known by its place: it leaves a warning, or a note
 * about no device, between the last snapshot of one stream and the first of the next.
 */
final class StreamChanges {
  private String streamId = "";
  private boolean checked;
  private int unchecked;
  private boolean anyStreamLasted;
  private boolean warnedOfRadio;

  void add(Event event) {
    checked |=
        (event.kind() == Event.Kind.NOTE && event.device() == null) || event.finding().isPresent();
    warnedOfRadio |= event.finding().isPresent() && Role.RADIO.key().equals(event.device());
  }

  void add(String snapshotStreamId, boolean first) {
    if (snapshotStreamId.equals(streamId)) {
      anyStreamLasted = true;
    } else if (!first && !checked) {
      unchecked++;
    }
    streamId = snapshotStreamId;
    checked = false;
  }

  Optional<Finding> finding() {
    // A radio that begins a stream with every capture has its own warning in the journal.
    if (unchecked == 0 || (warnedOfRadio && !anyStreamLasted)) {
      return Optional.empty();
    }
    return Optional.of(
        Finding.warning(
            "unchecked_restart",
            Text.format(
                "the radio's stream changed %s, and nothing checked that the channels kept their"
                    + " gain and phase; if the radio relocked, the parts of this run disagree, so measure again",
                Text.count(unchecked, "time"))));
  }
}
