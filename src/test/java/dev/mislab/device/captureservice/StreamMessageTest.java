package dev.mislab.device.captureservice;

import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.device.captureservice.StreamMessage.TimeTag;
import java.time.Instant;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class StreamMessageTest {
  private static final Instant TIME = Instant.ofEpochSecond(5, 250_000_000);

  /** The values are what GNU Radio 3.10 serialises. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "0300000005",
        "0d0000010000000000",
        "07030000000106",
        "0907020001610006",
        "0a080000000201003f80000040000000",
        "0a00000000030100010203",
        "0500000000000000003ff0000000000000",
        "08000000020000"
      })
  void findsTheTimeBehindAnyOtherTag(String value) {
    byte[] bytes =
        Messages.tagged(
            40,
            Messages.bare(0, 3),
            Messages.tag(40, "02000161", value),
            Messages.timeTag(41, TIME));

    StreamMessage message = StreamMessage.parse(bytes, 2).orElseThrow();

    assertThat(message.firstSample()).hasValue(40);
    assertThat(message.samples()).isEqualTo(3);
    assertThat(message.times()).containsExactly(new TimeTag(41, TIME));
  }

  @Test
  void bareSamplesThatBeginLikeAHeaderAreSamples() {
    byte[] bytes = Messages.bare(7, 4);
    System.arraycopy(new byte[] {(byte) 0xF0, 0x5F, 1}, 0, bytes, 0, 3);

    StreamMessage message = StreamMessage.parse(bytes, 2).orElseThrow();

    assertThat(message.firstSample()).isEmpty();
    assertThat(message.samples()).isEqualTo(4);
  }

  @Property(seed = "1", tries = 500)
  void aDamagedMessageIsRefusedOrStaysInsideItsBytes(
      @ForAll @IntRange(max = 70) int at, @ForAll byte value) {
    byte[] bytes = Messages.tagged(0, Messages.bare(0, 2), Messages.timeTag(0, TIME));
    bytes[at] = value;

    assertThat(StreamMessage.parse(bytes, 2).map(StreamMessage::samples).orElse(0))
        .isBetween(0, bytes.length / 16);
  }
}
