package dev.mislab.device.zaber;

import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.base.Text;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class ZaberReplyTest {
  @Test
  void theChecksumMatchesAPublishedExample() {
    assertThat(ZaberReply.withChecksum("/01 tools echo")).isEqualTo("/01 tools echo:8F");
  }

  @Test
  void readsARejectionWithoutAnId() {
    assertThat(ZaberReply.parse("@12 0 RJ BUSY WR BADDATA"))
        .contains(new ZaberReply(12, 0, -1, false, true, "WR", "BADDATA"));
    assertThat(ZaberReply.parse("!01 1 IDLE --")).isEmpty();
  }

  @Property(seed = "1")
  void readsAnyReplyAndNoticesAnyFlippedBit(
      @ForAll @IntRange(min = 1, max = 99) int device,
      @ForAll @IntRange(max = 9) int axis,
      @ForAll @IntRange(max = 99) int id,
      @ForAll int position,
      @ForAll @IntRange(max = 6) int bit) {
    String line =
        ZaberReply.withChecksum(
            Text.format("@%02d %d %02d OK IDLE -- %d", device, axis, id, position));
    assertThat(ZaberReply.withoutChecksum(line).flatMap(ZaberReply::parse))
        .contains(new ZaberReply(device, axis, id, true, false, "--", String.valueOf(position)));
    for (int at = 0; at < line.indexOf(':'); at++) {
      char[] damaged = line.toCharArray();
      damaged[at] ^= (char) (1 << bit);
      assertThat(ZaberReply.withoutChecksum(new String(damaged)).flatMap(ZaberReply::parse))
          .isEmpty();
    }
  }
}
