package dev.mislab.device.scpi;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.mislab.base.InputException;
import dev.mislab.base.OneClientServer;
import dev.mislab.device.DeviceException;
import dev.mislab.math.Complex;
import dev.mislab.model.settings.SettingsTable;
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.UnaryOperator;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The driver's parts against replies that are written out here, with no emulator. */
class ScpiTest {
  private static final String IDENTITY = "Maker,Model,1,2";

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "Agilent Technologies,N5241A,MY1,A.09.80 | pna",
        "Keysight Technologies,E5080B,US1,A.15.00.00 | pna",
        "Agilent Technologies,E5062A,MY1,A.03.00 | ena",
        "Keysight Technologies,N9916A,MY1,A.12.00 | fieldfox",
        "Rohde-Schwarz,ZNB20-2Port,1,3.32 | rohde_schwarz",
        "Rohde&Schwarz,ZVA24-4Port,1,3.40 | rohde_schwarz",
        "CMT, M5180, 1, 21.1.1/3 | copper_mountain",
        "Siglent Technologies,SNA5012A,1,2.3 | siglent",
        "ANRITSU,MS46122B,1,V2025.4.3,V2.3.20 | anritsu",
        "LibreVNA,LibreVNA-GUI,1,1.10.0 | librevna",
        "LibreVNA,LibreVNA-GUI,1,1.5.1 |",
        "Keysight Technologies,N9020B,MY1,A.25 |",
        "Rohde&Schwarz,FSV-7,1,3.4 |"
      })
  void theIdentityChoosesTheDialect(String identity, String dialect) {
    assertThat(ScpiDialect.of(identity, query -> true).orElse(null)).isEqualTo(dialect);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "RIGOL TECHNOLOGIES,DS1054Z,1,00.04 | It knows Keysight",
        "Welcome to the instrument | names no instrument",
        "LibreVNA,LibreVNA-GUI,Not connected,1.6.0 | has no device"
      })
  void anUnknownInstrumentIsOnlyAskedItsName(String identity, String words) {
    List<String> heard = new CopyOnWriteArrayList<>();
    try (OneClientServer server = serve(line -> heard.add(line) ? identity + "\n" : "");
        ScpiAnalyser analyser = new ScpiAnalyser(settings(server))) {
      assertThatThrownBy(analyser::connect)
          .isInstanceOf(DeviceException.class)
          .hasMessageContaining(words);
    }
    assertThat(heard).containsExactly("*IDN?");
  }

  /** It has other spellings, and cannot be asked whether it is continuous. */
  @Test
  void anInstrumentThatLacksAQueryIsReadWithAWarning() {
    Map<String, String> answers = new ConcurrentHashMap<>();
    String table =
        """
        *IDN Siglent Technologies,SNA5012A,1,2
        *OPC 1
        SYST:ERR 0
        TRIG:SEQ:SOUR INT
        FORM:DATA ASC
        SENS1:AVER:COUN 1
        SENS1:AVER:STAT 0
        CALC:PAR1:DEF S11
        SENS1:FREQ:DATA 1e9,2e9
        SENS:DATA:CORR 1,2,3,4""";
    table.lines().map(line -> line.split(" ", 2)).forEach(pair -> answers.put(pair[0], pair[1]));
    List<String> heard = new CopyOnWriteArrayList<>();
    UnaryOperator<String> instrument =
        line -> {
          heard.add(line);
          String[] words = line.split("[? ]+", 2);
          if (line.contains("?")) {
            return answers.containsKey(words[0]) ? answers.get(words[0]) + "\n" : "";
          }
          answers.computeIfPresent(words[0], (setting, old) -> words[1]);
          return "";
        };
    try (OneClientServer server = serve(instrument);
        ScpiAnalyser analyser = new ScpiAnalyser(settings(server))) {
      assertThat(analyser.connect().warnings()).singleElement().asString().contains("INIT:CONT 1");
      assertThat(analyser.read().values().get(1).get(0, 0)).isEqualTo(new Complex(3, 4));
    }
    assertThat(heard).containsSubsequence("INIT:CONT 1", "TRIG:SEQ:SING", "TRIG:SEQ:SOUR INT");
  }

  @Property(tries = 40, seed = "1")
  void aBlockIsReadByItsCountWhateverItHolds(
      @ForAll byte[] bytes, @ForAll @IntRange(max = 4) int zeros, @ForAll boolean carriageReturn) {
    String contents = "\n#1" + new String(bytes, ISO_8859_1) + "\r\n";
    String count = "0".repeat(zeros) + contents.length();
    String block = "#" + count.length() + count + contents + (carriageReturn ? "\r\n" : "\n");
    // The first block is left over from an earlier connection.
    Map<String, String> replies =
        Map.of("*IDN?", block + IDENTITY + "\n", "A?", block, "B?", "1\n");
    try (OneClientServer server = serve(line -> replies.getOrDefault(line, ""));
        ScpiLink link = new ScpiLink(settings(server), Duration.ZERO)) {
      assertThat(link.identity()).isEqualTo(IDENTITY);
      assertThat(link.ask("A?", Duration.ZERO)).isEqualTo(new ScpiLink.Reply(contents, true));
      assertThat(link.ask("B?")).isEqualTo("1");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"#13abcd\n", "#2x1a\n", "#9999999999", "#15ab", "1\n2\n"})
  void aReplyThatIsOutOfStepEndsTheLink(String reply) {
    try (OneClientServer server = serve(line -> line.equals("*IDN?") ? IDENTITY + "\n" : reply);
        ScpiLink link = new ScpiLink(settings(server), Duration.ZERO)) {
      assertThatThrownBy(() -> List.of(link.ask("A?"), link.ask("A?")))
          .isInstanceOf(DeviceException.class);
      assertThatThrownBy(() -> link.send("B")).hasMessageContaining("is lost");
    }
  }

  @Test
  void aProbeTellsASlowAnswerFromNone() {
    List<String> waiting = new CopyOnWriteArrayList<>();
    UnaryOperator<String> instrument =
        line -> {
          if (line.equals("SLOW?")) {
            waiting.add("7\n");
          }
          return !line.equals("*IDN?")
              ? ""
              : (waiting.isEmpty() ? "" : waiting.remove(0)) + IDENTITY + "\n";
        };
    try (OneClientServer server = serve(instrument);
        ScpiLink link = new ScpiLink(settings(server), Duration.ZERO)) {
      assertThat(link.probe("SLOW?")).contains("7");
      assertThat(link.probe("UNKNOWN?")).isEmpty();
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "address = '192.168.1.5' | must be \"sim\" or \"tcp://host:port\"",
        "address = 'TCPIP0::vna::5025::SOCKET' | The port is 5025",
        "points = 20.5 | a whole number",
        "stop_hz = 1e9 | must be above start_hz",
        "stop_hz = 2e9 | equal to it with points = 1",
        "parameters = ['S21'] | a list for each receive antenna",
        "parameters = 'S21' | a list for each receive antenna",
        "parameters = [[]] | a list for each receive antenna",
        "parameters = [['S31', 'S32'], ['S41']] | a list for each receive antenna",
        "parameters = [['S21;*RST']] | a list for each receive antenna",
        "parameters = [['S21', 'S31']] | S31 is out of place",
        "parameters = [['S21'], ['s21']] | S21 is out of place"
      })
  void badSettingsAreRefused(String line, String words) {
    assertThatThrownBy(() -> AnalyserSettings.read(SettingsTable.parse("start_hz = 2e9\n" + line)))
        .isInstanceOf(InputException.class)
        .hasMessageContaining(words);
  }

  private static OneClientServer serve(UnaryOperator<String> replies) {
    OneClientServer server =
        new OneClientServer(
            "instrument", new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
    server.serve(
        client -> {
          var in = new BufferedReader(new InputStreamReader(client.getInputStream(), ISO_8859_1));
          for (String line; (line = in.readLine()) != null; ) {
            client.getOutputStream().write(replies.apply(line).getBytes(ISO_8859_1));
          }
        });
    return server;
  }

  private static AnalyserSettings settings(OneClientServer server) {
    return AnalyserSettings.read(SettingsTable.parse("timeout_ms = 500"))
        .withAddress(server.address());
  }
}
