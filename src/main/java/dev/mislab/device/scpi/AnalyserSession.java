package dev.mislab.device.scpi;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.mislab.base.Text;
import dev.mislab.device.DeviceDescription;
import dev.mislab.device.DeviceException;
import dev.mislab.device.DeviceException.Recovery;
import dev.mislab.device.Gains;
import dev.mislab.device.scpi.AnalyserSettings.Setting;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.DoubleBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** One connection to an analyser: setting it up, sweeping, and putting it back. */
final class AnalyserSession {
  /** A calibrated analyser sweeps once from each port, whichever traces it shows. */
  private static final int MOST_SWEEPS_A_TRIGGER = 4;

  /** LibreVNA prints the frequencies of its data with six digits. */
  private static final double FREQUENCY_TOLERANCE = 1e-5;

  private static final String CHANGED =
      "changed %s during the run. Leave its panel alone, and resume";
  private static final int MOST_ERRORS = 20;

  private final AnalyserSettings settings;
  private final ScpiLink link;
  private final Panel panel;
  private final String[] identity;
  private final ScpiDialect dialect;
  private final List<String> parameters;
  private final List<String> warnings = new ArrayList<>();

  /** What the numbers depend on, by the names of the campaign file. */
  private final Map<String, String> recorded = new LinkedHashMap<>();

  /** The settings that are read after every reading, each with its name if it is recorded. */
  private final Map<String, String> watched = new LinkedHashMap<>();

  private List<String> expected = List.of();
  private double[] planHz = new double[0];
  private ByteOrder order = ByteOrder.LITTLE_ENDIAN;
  private Duration sweepWait = Duration.ZERO;
  private int averages = 1;
  private boolean joined;

  AnalyserSession(AnalyserSettings settings, ScpiLink link, Map<String, String> found) {
    this.settings = settings;
    this.link = link;
    panel = new Panel(link, found);
    identity = (link.identity() + ",").split(" *, *", 5);
    parameters = settings.allParameters();
    String family =
        ScpiDialect.of(link.identity(), query -> link.probe(query).isPresent())
            .orElseThrow(
                () ->
                    refusal(
                        "calls itself %s, which mislab does not know. It knows %s. Check"
                            + " [analyser] address, or drive it from a devices file (--devices)",
                        Text.quote(link.identity()), ScpiDialect.KNOWN));
    dialect = new ScpiDialect(family, identity[2], parameters);
  }

  /** Sets the instrument up, and tries one sweep, so that any refusal comes before a move. */
  DeviceDescription start() {
    if (identity[2].equals("Not connected")) {
      throw link.failure(
          Recovery.RECONNECT, "has no device. Plug it in, and connect to it in LibreVNA-GUI");
    }
    // A session that was killed may have left its traces.
    dialect.commands("delete").forEach(link::send);
    link.send("*CLS");
    dialect.commands("hold").forEach(this::hold);
    takeOverAveraging();
    defineTraces();
    applySettings();
    // A sweep from before the hold must end before ours begins.
    awaitSweep();
    link.send("*CLS");
    sweep();
    planHz = frequencies();
    requireAsAsked();
    // Noise makes any two traces differ, unless choosing one has had no effect.
    if (parameters.stream().map(this::trace).map(DoubleBuffer::wrap).distinct().count()
        < parameters.size()) {
      throw refusal(
          "gives the same numbers for two parameters. Measure one at a time, or drive it from a devices file (--devices)");
    }
    errors().ifPresent(e -> warnings.add("the analyser reported " + e + " at its first sweep"));
    joined = dialect.is("joins_queries") && panel.canJoin(List.copyOf(watched.keySet()));
    link.send("*CLS");
    expected = panel.read(List.copyOf(watched.keySet()), joined);
    return describe();
  }

  Gains read() {
    List<ComplexMatrix> values =
        Stream.generate(() -> new ComplexMatrix(settings.rx(), settings.tx()))
            .limit(planHz.length)
            .toList();
    for (int repeat = 0; repeat < averages; repeat++) {
      sweep();
      if (!Arrays.equals(frequencies(), planHz)) {
        throw refusal(CHANGED, "its frequencies");
      }
      for (int k = 0; k < parameters.size(); k++) {
        double[] pairs = trace(parameters.get(k));
        for (int f = 0; f < planHz.length; f++) {
          Complex share = new Complex(pairs[2 * f], pairs[2 * f + 1]).times(1.0 / averages);
          values.get(f).add(k / settings.tx(), k % settings.tx(), share);
        }
      }
    }
    requireUnchanged();
    Optional<String> errors = errors();
    if (errors.isPresent()) {
      throw link.failure(Recovery.RETRY, "reports %s. Look at its screen", errors.get());
    }
    return new Gains(planHz.clone(), values, true);
  }

  /** The longest that a sweep should take. */
  Duration sweepWait() {
    return sweepWait;
  }

  void end() {
    panel.restore();
    dialect.commands("delete").forEach(link::send);
    link.send("*CLS");
    // A socket that closes at once may take the last commands with it.
    link.ask("*IDN?");
  }

  /** Sets and watches a setting that is given with its value. */
  private void hold(String line) {
    boolean optional = line.startsWith("[");
    String command = optional ? line.substring(1, line.length() - 1) : line;
    String setting = command.substring(0, command.lastIndexOf(' '));
    String value = command.substring(setting.length() + 1);
    boolean readable = panel.note(setting).isPresent();
    if (optional && !readable) {
      return;
    }
    link.send("*CLS");
    boolean taken = true;
    if (readable) {
      taken = panel.set(setting, value) || optional;
      watched.put(setting, "");
    } else {
      // Many of the queries are only inferred from their commands, so a lack of one is no refusal.
      link.send(command);
      warnings.add(
          Text.format(
              "the analyser does not say how %s is set, so mislab can neither confirm %s nor undo it at the end",
              setting, command));
    }
    Optional<String> errors = optional ? Optional.empty() : errors();
    if (!taken || errors.isPresent()) {
      throw refusal(
          "did not take %s%s. Set it on the instrument, or for a trace check the ports in [analyser] parameters",
          command, errors.map(e -> ", and reports " + e).orElse(""));
    }
  }

  /**
   * The instrument's running average would mix patterns, and each family restarts it in its own
   * way. So it is switched off, and as many whole sweeps are averaged here.
   */
  private void takeOverAveraging() {
    String count = dialect.commands("averages").get(0);
    Optional<String> onOff = dialect.commands("averaging").stream().findAny();
    panel.require(count);
    hold(onOff.map(setting -> setting + " 0").orElse(count + " 1"));
    boolean wasOn = onOff.map(setting -> panel.asFound(setting).equals("1")).orElse(true);
    double found = wasOn ? number(count, panel.asFound(count)) : 1;
    averages = (int) Math.max(1, settings.given().getOrDefault(Setting.AVERAGES, found));
    recorded.put(Setting.AVERAGES.key(), String.valueOf(averages));
  }

  private void defineTraces() {
    for (String count : dialect.commands("count")) {
      int shown = (int) number(count, panel.require(count));
      // If the count is not taken, a trace that is missing is refused below.
      hold("[" + count + " " + Math.max(shown, parameters.size()) + "]");
    }
    dialect.commands("trace").forEach(this::hold);
    dialect.commands("selected").forEach(setting -> panel.note(setting));
    link.send("*CLS");
    dialect.commands("create").forEach(link::send);
    Optional<String> errors = errors();
    if (errors.isPresent()) {
      throw refusal(
          "cannot measure %s, and reports %s. Name only its ports in [analyser] parameters",
          String.join(", ", parameters), errors.get());
    }
  }

  private void applySettings() {
    String correction = dialect.commands("correction").get(0);
    Optional<String> corrected = panel.note(correction);
    Map<String, String> keys = new LinkedHashMap<>();
    List<Map.Entry<String, String>> wanted = new ArrayList<>();
    for (Setting s : EnumSet.complementOf(EnumSet.of(Setting.AVERAGES))) {
      for (String setting : dialect.commands(s.key())) {
        if (panel.note(setting).isPresent()) {
          keys.put(setting, s.key());
          Optional.ofNullable(settings.given().get(s))
              .ifPresent(v -> wanted.add(Map.entry(setting, Text.plain(v))));
        }
      }
    }
    panel.set(wanted);
    corrected.ifPresent(unused -> keys.put(correction, "correction"));
    keys.forEach(
        (setting, key) -> recorded.merge(key, panel.require(setting), (a, b) -> a + " " + b));
    watched.putAll(keys);
    if (!corrected.equals(Optional.ofNullable(recorded.get("correction")))) {
      throw refusal(
          "would lose its calibration with these settings. Calibrate it with them, or remove them from [analyser] to use its own");
    }
    // Each point takes about the inverse of the IF bandwidth.
    double sweepS =
        dialect.commands("sweep_time").stream()
            .flatMap(query -> link.probe(query).map(time -> number(query, time)).stream())
            .findAny()
            .orElse(2 * recorded(Setting.POINTS, 1) / recorded(Setting.IF_BANDWIDTH_HZ, 1000));
    sweepWait = Duration.ofMillis((long) (1000 * Math.min(3600, MOST_SWEEPS_A_TRIGGER * sweepS)));
  }

  /** The plan is judged by what was swept, since segments pass over the start and the stop. */
  private void requireAsAsked() {
    if (!isPlan(planHz)) {
      throw refusal(
          "does not sweep through rising frequencies. Check [analyser] start_hz and stop_hz against its range, and set its sweep type to linear");
    }
    Map<String, String> swept = new HashMap<>(recorded);
    swept.put(Setting.START_HZ.key(), Text.plain(planHz[0]));
    swept.put(Setting.STOP_HZ.key(), Text.plain(planHz[planHz.length - 1]));
    swept.put(Setting.POINTS.key(), String.valueOf(planHz.length));
    for (Map.Entry<Setting, Double> given : settings.given().entrySet()) {
      String key = given.getKey().key();
      double asked = given.getValue();
      String taken = swept.get(key);
      if (taken == null) {
        throw refusal(
            "cannot be asked for its %s. Remove that key, and set it on the instrument", key);
      }
      double allowed = given.getKey() == Setting.POWER_DBM ? 0.1 : FREQUENCY_TOLERANCE * asked;
      if (Stream.of(taken.split(" ")).anyMatch(v -> Math.abs(number(key, v) - asked) > allowed)) {
        String text = Text.format("set %s to %s, not %s", key, taken, Text.plain(asked));
        if (given.getKey() != Setting.IF_BANDWIDTH_HZ) {
          throw refusal(
              "%s. Choose a linear sweep, and a value within its range for [analyser] %s",
              text, key);
        }
        warnings.add("the analyser " + text + "; write that value in [analyser]");
      }
    }
  }

  private void requireUnchanged() {
    List<String> names = List.copyOf(watched.keySet());
    List<String> now = panel.read(names, joined);
    for (int i = 0; i < names.size(); i++) {
      if (!now.get(i).equals(expected.get(i))) {
        String key = watched.getOrDefault(names.get(i), "");
        String how = " from " + Panel.plain(expected.get(i)) + " to " + Panel.plain(now.get(i));
        throw key.isEmpty()
            ? link.failure(
                Recovery.RECONNECT, "changed %s%s. Leave its panel alone", names.get(i), how)
            : refusal(CHANGED, key + how);
      }
    }
  }

  private void sweep() {
    dialect.commands("trigger").forEach(link::send);
    awaitSweep();
  }

  private void awaitSweep() {
    String done = link.ask("*OPC?", sweepWait).text().strip();
    if (!done.equals("1") && !done.equals("+1")) {
      throw link.garbled("*OPC?", done);
    }
  }

  private double[] frequencies() {
    String query = dialect.commands("frequencies").get(0);
    ScpiLink.Reply reply = link.ask(query, Duration.ZERO);
    if (dialect.is("triples")) {
      return evenedOut(numbers(query, reply));
    }
    if (!isPlan(numbers(query, reply))) {
      // Some models cannot be asked for their byte order, but only one order gives frequencies.
      order = order == ByteOrder.BIG_ENDIAN ? ByteOrder.LITTLE_ENDIAN : ByteOrder.BIG_ENDIAN;
    }
    return numbers(query, reply);
  }

  /**
   * The frequencies in LibreVNA's data, with the digits that it drops if they are evenly spaced.
   */
  private double[] evenedOut(double[] triples) {
    int count = triples.length / 3;
    double[] printed = IntStream.range(0, count).mapToDouble(f -> triples[3 * f]).toArray();
    double start = recorded(Setting.START_HZ, 0);
    double step = (recorded(Setting.STOP_HZ, 0) - start) / Math.max(1, count - 1);
    double[] even = IntStream.range(0, count).mapToDouble(f -> start + f * step).toArray();
    return IntStream.range(0, count)
            .allMatch(f -> Math.abs(printed[f] - even[f]) <= FREQUENCY_TOLERANCE * even[f])
        ? even
        : printed;
  }

  /** The real and imaginary part at each frequency. The last command is the query. */
  private double[] trace(String parameter) {
    List<String> commands = dialect.commands("data", parameter);
    commands.subList(0, commands.size() - 1).forEach(link::send);
    String query = commands.get(commands.size() - 1);
    double[] all = numbers(query, link.ask(query, Duration.ZERO));
    double[] pairs =
        dialect.is("triples")
            ? IntStream.range(0, all.length)
                .filter(i -> i % 3 > 0)
                .mapToDouble(i -> all[i])
                .toArray()
            : all;
    if (pairs.length != 2 * planHz.length) {
      throw link.garbled(query, pairs.length + " numbers for " + planHz.length + " frequencies");
    }
    // SCPI writes 9.9e37 for infinity, and 9.91e37 for what is not a number.
    if (!Arrays.stream(pairs).allMatch(part -> Math.abs(part) < 9e37)) {
      throw link.failure(Recovery.RETRY, "has points with no value. Check its calibration");
    }
    return pairs;
  }

  private double[] numbers(String query, ScpiLink.Reply reply) {
    if (reply.block() && dialect.is("binary")) {
      double[] values = new double[reply.text().length() / Double.BYTES];
      ByteBuffer.wrap(reply.text().getBytes(ISO_8859_1)).order(order).asDoubleBuffer().get(values);
      return values;
    }
    return Arrays.stream(reply.text().split("[\\s,\\[\\]]+"))
        .filter(word -> !word.isEmpty())
        .mapToDouble(word -> number(query, word))
        .toArray();
  }

  private double number(String query, String text) {
    try {
      return Double.parseDouble(text);
    } catch (NumberFormatException e) {
      throw link.garbled(query, text);
    }
  }

  /** Empties the error queue, and returns what it held. */
  private Optional<String> errors() {
    String query = dialect.commands("error").get(0);
    if (query.equals("*ESR?")) {
      // Bits 2 to 5 of the event register stand for the four kinds of error.
      int events = (int) number(query, link.ask(query));
      return Optional.of("a refused command").filter(unused -> (events & 0x3c) != 0);
    }
    List<String> errors = new ArrayList<>();
    for (String error; errors.size() < MOST_ERRORS; errors.add(Text.printable(error))) {
      error = link.ask(query);
      if (error.matches("(?i)[-+]?0 *(,.*)?|\"?no error.*")) {
        break;
      }
    }
    return errors.stream().distinct().reduce((first, next) -> first + " and " + next);
  }

  private DeviceDescription describe() {
    Map<String, String> fixed = new LinkedHashMap<>(recorded);
    fixed.put("model", identity[0] + " " + identity[1]);
    fixed.put("serial", identity[2]);
    fixed.put("parameters", settings.parameters().toString());
    fixed.put("sweep_checksum", Integer.toHexString(Arrays.hashCode(planHz)));
    return new DeviceDescription(
        Text.format(
            "%s %s, %s at %s from %s to %s GHz",
            identity[0],
            identity[1],
            String.join(" ", parameters),
            Text.count(planHz.length, "point"),
            Text.plain(Math.rint(planHz[0] / 1e3) / 1e6),
            Text.plain(Math.rint(planHz[planHz.length - 1] / 1e3) / 1e6)),
        identity[2].equals("SIMULATED"),
        fixed,
        Map.of("firmware", identity[3], "dialect", dialect.name()),
        List.copyOf(warnings));
  }

  private double recorded(Setting s, double otherwise) {
    String value = recorded.get(s.key());
    return value == null ? otherwise : number(s.key(), value);
  }

  private static boolean isPlan(double[] hz) {
    return hz.length > 0
        && hz[0] >= 1
        && hz[hz.length - 1] < 1e13
        && IntStream.range(1, hz.length).allMatch(f -> hz[f] > hz[f - 1]);
  }

  private DeviceException refusal(String template, Object... values) {
    return link.failure(Recovery.NONE, template, values);
  }
}
