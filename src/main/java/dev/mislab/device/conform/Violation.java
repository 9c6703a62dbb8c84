package dev.mislab.device.conform;

import dev.mislab.base.Text;

/** A device broke the rule under test. The message says what it did. */
final class Violation extends RuntimeException {
  Violation(String message) {
    super(message);
  }

  static void require(boolean kept, String otherwise, Object... values) {
    if (!kept) {
      throw new Violation(Text.format(otherwise, values));
    }
  }
}
