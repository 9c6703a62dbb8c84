package dev.mislab.device.scpi;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.Addresses;
import dev.mislab.base.InputException;
import dev.mislab.base.Keyed;
import dev.mislab.base.Text;
import dev.mislab.model.settings.SettingsTable;
import java.time.Duration;
import java.util.Collections;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/**
 * The {@code [analyser]} table.
 *
 * @param address "sim", or {@code tcp://host:port}
 * @param given the settings of the sweep that the file names; the others stay as they are
 * @param parameters an S-parameter for each receive antenna (rows) and transmit antenna (columns)
 * @param timeout how long a reply may take, beyond the time of its sweeps
 */
public record AnalyserSettings(
    String address, Map<Setting, Double> given, List<List<String>> parameters, Duration timeout) {
  private static final String SIMULATED = "sim";

  /** A setting of the sweep. Its key is its name in lower case. */
  public enum Setting implements Keyed {
    START_HZ(1, 2e12),
    STOP_HZ(1, 2e12),
    POINTS(1, 20_001),
    IF_BANDWIDTH_HZ(0.001, 1e8),
    POWER_DBM(-150, 40),
    AVERAGES(1, 1000);

    private final double least;
    private final double most;

    Setting(double least, double most) {
      this.least = least;
      this.most = most;
    }
  }

  public static AnalyserSettings read(SettingsTable analyser) {
    String address = analyser.parsed("address", SIMULATED, AnalyserSettings::checkedAddress);
    Map<Setting, Double> given = new EnumMap<>(Setting.class);
    for (Setting s : Setting.values()) {
      if (s == Setting.POINTS || s == Setting.AVERAGES) {
        analyser
            .optionalInteger(s.key(), (int) s.least, (int) s.most)
            .ifPresent(count -> given.put(s, (double) count));
      } else {
        analyser.optionalNumber(s.key(), s.least, s.most).ifPresent(value -> given.put(s, value));
      }
    }
    double spanHz =
        given.getOrDefault(Setting.STOP_HZ, Double.NaN)
            - given.getOrDefault(Setting.START_HZ, Double.NaN);
    if (spanHz < 0 || (spanHz == 0 && given.getOrDefault(Setting.POINTS, 0.0) != 1)) {
      throw analyser.problem("stop_hz", "must be above start_hz, or equal to it with points = 1");
    }
    return new AnalyserSettings(
        address,
        Collections.unmodifiableMap(given),
        readParameters(analyser),
        Duration.ofMillis(analyser.integer("timeout_ms", 5000, 10, 3_600_000)));
  }

  public boolean isSimulated() {
    return address.equals(SIMULATED);
  }

  public AnalyserSettings withAddress(String other) {
    return new AnalyserSettings(checkedAddress(other), given, parameters, timeout);
  }

  /** The parameters, row by row. */
  public List<String> allParameters() {
    return parameters.stream().flatMap(List::stream).toList();
  }

  public int rx() {
    return parameters.size();
  }

  public int tx() {
    return parameters.get(0).size();
  }

  private static List<List<String>> readParameters(SettingsTable analyser) {
    List<List<String>> rows =
        analyser
            .value(
                "parameters",
                "a list for each receive antenna, with an S-parameter for each transmit antenna,"
                    + " such as [[\"S21\"]] or [[\"S31\", \"S32\"], [\"S41\", \"S42\"]]",
                AnalyserSettings::isMatrixOfNames)
            .map(matrix -> matrix.valueStream().map(AnalyserSettings::names).toList())
            .orElse(List.of(List.of("S21")));
    List<String> all = rows.stream().flatMap(List::stream).toList();
    for (int i = 0; i < all.size(); i++) {
      String name = all.get(i);
      List<String> row = rows.get(i / rows.get(0).size());
      String topOfColumn = rows.get(0).get(i % row.size());
      if (all.indexOf(name) != i
          || name.charAt(1) != row.get(0).charAt(1)
          || name.charAt(2) != topOfColumn.charAt(2)) {
        throw analyser.problem(
            "parameters",
            name
                + " is out of place. Each inner list has one receiving port (the first digit), and"
                + " names the same transmitting ports in the same order, once each");
      }
    }
    return rows;
  }

  private static List<String> names(JsonNode row) {
    return row.valueStream().map(name -> name.asText().toUpperCase(Locale.ROOT)).toList();
  }

  private static boolean isMatrixOfNames(JsonNode matrix) {
    return matrix.isArray()
        && !matrix.path(0).isEmpty()
        && matrix
            .valueStream()
            .allMatch(
                row ->
                    row.isArray()
                        && row.size() == matrix.get(0).size()
                        && names(row).stream().allMatch(name -> name.matches("S[1-9][1-9]")));
  }

  private static String checkedAddress(String text) {
    String address = Text.lower(text.strip());
    if (!address.equals(SIMULATED) && !Addresses.isTcp(address)) {
      throw new InputException(
          "must be \"sim\" or \"tcp://host:port\". The port is 5025 on most analysers, 5001 on"
              + " Anritsu's and 19542 for LibreVNA");
    }
    return address;
  }
}
