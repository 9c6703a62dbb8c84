package dev.mislab.device.line;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.mislab.api.bench.Setup;
import dev.mislab.base.Background;
import dev.mislab.base.InputException;
import dev.mislab.base.StoppedException;
import dev.mislab.device.DeviceException;
import dev.mislab.device.DeviceException.Recovery;
import dev.mislab.device.Latch;
import dev.mislab.device.Surface;
import dev.mislab.testing.CampaignText;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Boards that a campaign file describes, played by a few lines that answer each message. */
class LineSurfaceTest {
  private static final CampaignText DIGITS =
      CampaignText.paper()
          .with(
              "surface.driver = 'line'",
              "surface.ms1 = '2x3'",
              "surface.ms2 = 'none'",
              "surface.port = 'COM3'",
              "surface.timeout_ms = 300",
              "surface.message = 'P{digits}\\n'",
              "surface.acknowledgement = 'OK'");
  private static final int[] A = {0, 1, 2, 3, 0, 1};
  private static final int[] B = {3, 3, 3, 0, 0, 0};

  private final List<String> messages = new CopyOnWriteArrayList<>();
  private final List<AutoCloseable> opened = new ArrayList<>();

  @AfterEach
  void close() throws Exception {
    for (AutoCloseable resource : opened) {
      resource.close();
    }
  }

  /** jimrains/OpenRIS reads 1,025 bytes, and answers with one. */
  @Test
  void anOpenRisTileGetsItsFixedLengthMessage() throws IOException {
    int[] states = new int[256];
    states[255] = 2;
    states[239] = 1;
    CampaignText tile =
        DIGITS.with(
            "surface.ms1 = '16x16'",
            "surface.message = '01{bits}'",
            "surface.separator = ' '",
            "surface.acknowledgement = 'a'",
            "surface.wiring = 'columns'",
            "surface.wiring_start = 'bottom_right'");
    connect(tile, text -> text.length() == 1025, message -> "a").apply(toWire(tile, states));

    assertThat(messages).containsExactly("011 0 0 1" + " 0".repeat(508));
  }

  /** The CTLAB board takes one number with the first element lowest, and sends it back. */
  @Test
  void anEchoThatDiffersIsRetried() throws IOException {
    CampaignText echoing =
        DIGITS.with(
            "surface.message = '+{decimal}@'",
            "surface.acknowledgement = '+{decimal}@'",
            "surface.bit_order = 'lsb_first'");
    Surface surface =
        connect(echoing, text -> text.endsWith("@"), message -> message.replace("63", "62"));

    surface.apply(A);
    assertFails(() -> surface.apply(B), Recovery.RETRY, "another pattern");
    assertThat(messages).containsExactly("+1252@", "+63@");
  }

  @Test
  void aJsonBoardMayChatterOnceItsBannerIsKnown() throws IOException {
    CampaignText json =
        DIGITS.with(
            "surface.message = '{\"wire_bits\": \"{digits:1-3}00{digits:4-6}00\"}\\n'",
            "surface.acknowledgement = '\"ack\"'");
    String reply = "{\"type\": \"telemetry\"}\n{\"type\": \"ack\"}\n";
    Surface wary = connect(json, message -> reply);
    assertFails(() -> wary.apply(A), Recovery.RECONNECT, "set banner");

    Surface surface = connect(json.with("surface.banner = ''"), message -> reply);
    assertThat(surface.apply(A).heldUntil(surface.apply(B))).isTrue();
    assertThat(messages).endsWith("{\"wire_bits\": \"3330000000\"}\n");
  }

  @Test
  void aBannerIsSeenEvenIfItHoldsTheAcknowledgement() throws IOException {
    Surface surface = connect(DIGITS.with("surface.banner = 'BOOT OK'"), inTurn("OK\n", "BOOT OK"));
    surface.apply(A);

    assertFails(surface::latched, Recovery.RECONNECT, "has restarted");
  }

  @Test
  void silenceWithNoReadBackPutsTheLastPatternInDoubt() throws IOException {
    Surface surface = connect(DIGITS, inTurn("OK\n", "OK\n", "", "OK\n"));
    Latch first = surface.apply(A);
    assertThat(surface.latched()).isEqualTo(first);

    assertFails(surface::latched, Recovery.RETRY, "did not answer");
    assertThat(first.heldUntil(surface.apply(B))).isFalse();
  }

  @Test
  void aLateAcknowledgementDoesNotPassForTheNextPatterns() throws IOException {
    Surface surface = connect(DIGITS, inTurn("", "OK\nOK\n", "", ""));
    assertFails(() -> surface.apply(A), Recovery.RETRY, "did not answer");
    surface.apply(A);

    assertFails(() -> surface.apply(B), Recovery.RETRY, "did not answer");
    assertFails(() -> surface.apply(B), Recovery.RECONNECT, "did not answer");
  }

  @Test
  void anInterruptedPatternsAcknowledgementDoesNotPassForTheNext() throws IOException {
    Thread driver = Thread.currentThread();
    Surface surface =
        connect(
            DIGITS,
            message -> {
              if (messages.size() == 1) {
                driver.interrupt();
                return "";
              }
              return "OK";
            });
    assertThatThrownBy(() -> surface.apply(A)).isInstanceOf(StoppedException.class);

    long start = System.nanoTime();
    surface.apply(B);
    assertThat(Duration.ofNanos(System.nanoTime() - start))
        .as("the wait for a second answer")
        .isGreaterThanOrEqualTo(Duration.ofMillis(300));
  }

  @Test
  void readingBackShowsAPatternThatChangedInSilence() throws IOException {
    CampaignText queried =
        DIGITS.with("surface.query = '?\\x0A'", "surface.query_reply = '={digits}'");
    Surface surface =
        connect(queried, inTurn("=000000", "OK", "=012301", "=000000", "OK", "=333000"));

    assertThat(surface.apply(A).heldUntil(surface.apply(B))).isFalse();
  }

  @Test
  void aBoardThatConfirmsNothingIsWarnedOf() throws IOException {
    Surface surface =
        driver(DIGITS.with("surface.acknowledgement = ''"), text -> false, message -> "");

    assertThat(surface.connect().warnings())
        .singleElement()
        .asString()
        .contains("confirms nothing");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          wiring = 'rows'               | top_right   | 321654
          wiring = 'columns'            | top_left    | 142536
          wiring = 'serpentine_rows'    | top_left    | 123654
          wiring = 'serpentine_rows'    | bottom_left | 456321
          wiring = 'serpentine_columns' | top_right   | 365214
          wiring = [2, 4, 6, 1, 3, 5]   |             | 246135
          """)
  void theWiringGivesTheOrder(String wiring, @Nullable String start, String expected) {
    CampaignText wired = DIGITS.with("surface.phase_bits = 3", "surface." + wiring);
    wired = start == null ? wired : wired.with("surface.wiring_start = '" + start + "'");

    assertThat(toWire(wired, new int[] {1, 2, 3, 4, 5, 6}))
        .containsExactly(expected.chars().map(Character::getNumericValue).toArray());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          phase_bits = 4             | cannot carry a state above 9
          bits_per_element = 1       | cannot carry 4 states
          state_codes = [0, 1, 1, 2] | its own code
          message = 'P{HEX}'         | no place for element 1
          message = '{hex:1-5}'      | no place for element 6
          message = '{hex:1-7}'      | from 1 to 6
          message = '{hex}\\q'       | the escapes
          message = "{hex}\\n"       | put it in single quotes
          message = '{hex}€'         | only ASCII
          query = '?'                | query_reply
          board = 'opensourceris'    | phase_bits = 1
          port = 'sim'               | can be simulated
          broker = 'sim'             | remove it
          driver = 'mqtt'            | needs driver = "line"
          wiring = [1, 2, 3]         | each of the 6 elements once
          """)
  void whatCannotWorkIsRefusedWithTheFile(String key, String reason) {
    assertThatThrownBy(() -> Setup.parse(DIGITS.with("surface." + key).toString()))
        .isInstanceOf(InputException.class)
        .hasMessageContaining(reason);
  }

  private static int[] toWire(CampaignText campaign, int[] states) {
    return Setup.parse(campaign.toString()).settings().surface().order().toWire(states);
  }

  private static UnaryOperator<String> inTurn(String... replies) {
    Iterator<String> next = List.of(replies).iterator();
    return message -> next.next();
  }

  private Surface connect(CampaignText campaign, UnaryOperator<String> board) throws IOException {
    return connect(campaign, text -> text.endsWith("\n"), board);
  }

  private Surface connect(
      CampaignText campaign, Predicate<String> whole, UnaryOperator<String> board)
      throws IOException {
    Surface surface = driver(campaign, whole, board);
    surface.connect();
    return surface;
  }

  private Surface driver(
      CampaignText campaign, Predicate<String> whole, UnaryOperator<String> board)
      throws IOException {
    ServerSocket server = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
    opened.add(server);
    opened.add(
        Background.start(
            "board",
            () -> {
              try (Socket host = server.accept()) {
                String text = "";
                for (int next; (next = host.getInputStream().read()) >= 0; ) {
                  text += (char) next;
                  if (whole.test(text)) {
                    messages.add(text);
                    host.getOutputStream()
                        .write(board.apply(text).getBytes(StandardCharsets.ISO_8859_1));
                    text = "";
                  }
                }
              }
              return true;
            }));
    String port = "surface.port = 'tcp://127.0.0.1:" + server.getLocalPort() + "'";
    Surface surface =
        Setup.parse(campaign.with(port).toString())
            .settings()
            .surface()
            .newDriver(Optional.empty());
    opened.add(surface);
    return surface;
  }

  private static void assertFails(Runnable call, Recovery recovery, String reason) {
    assertThatThrownBy(call::run)
        .hasMessageContaining(reason)
        .isInstanceOfSatisfying(
            DeviceException.class, e -> assertThat(e.recovery()).isEqualTo(recovery));
  }
}
