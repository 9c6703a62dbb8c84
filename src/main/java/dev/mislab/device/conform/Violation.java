package dev.mislab.device.conform;

import dev.mislab.base.Text;
import org.jspecify.annotations.Nullable;

/** A device broke the rule under test. The message says what it did. */
final class Violation extends RuntimeException {
  Violation(String template, @Nullable Object... values) {
    super(Text.format(template, values));
  }

  static void require(boolean kept, String otherwise, Object... values) {
    if (!kept) {
      throw new Violation(otherwise, values);
    }
  }
}
