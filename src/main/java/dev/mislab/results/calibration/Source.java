package dev.mislab.results.calibration;

import dev.mislab.base.Text;
import dev.mislab.results.Uncertain;
import java.util.List;

/**
 * One input of a calibration, as its file records it.
 *
 * @param sha256 of Y, which is the same for a run folder and its export
 * @param method the estimator that the data supported
 * @param theta what this input alone gave
 */
public record Source(
    String name,
    String sha256,
    boolean simulated,
    boolean trustworthy,
    String method,
    int snapshots,
    List<Uncertain> theta) {
  public Source {
    name = Text.printable(name);
  }
}
