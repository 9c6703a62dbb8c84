package dev.mislab.cli.control;

import dev.mislab.base.InputException;
import dev.mislab.base.StoppedException;
import dev.mislab.device.DeviceException;
import org.slf4j.LoggerFactory;

/** A request that failed, as the client is told of it. */
final class Refusal extends RuntimeException {
  final int status;
  final String code;

  Refusal(int status, String code, String message) {
    super(message);
    this.status = status;
    this.code = code;
  }

  static Refusal late() {
    return new Refusal(
        503, "busy", "the move could not start at once, so it was dropped; ask again");
  }

  static Refusal of(Throwable failure) {
    String message = String.valueOf(failure.getMessage());
    if (failure instanceof Refusal refusal) {
      return refusal;
    } else if (failure instanceof InputException) {
      return new Refusal(400, "bad_request", message);
    } else if (failure instanceof StoppedException) {
      return new Refusal(409, "stopped", "stopped before it was done");
    } else if (failure instanceof DeviceException) {
      return new Refusal(503, "device_fault", message);
    }
    LoggerFactory.getLogger(Refusal.class).warn("A request failed", failure);
    return new Refusal(
        500,
        "internal",
        "internal error: " + failure + "; start again with --verbose and report the trace");
  }
}
