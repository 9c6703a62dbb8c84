package dev.mislab.campaign.sim.analyser;

import static dev.mislab.campaign.sim.analyser.AnalyserModel.ANRITSU;
import static dev.mislab.campaign.sim.analyser.AnalyserModel.FIELDFOX;
import static dev.mislab.campaign.sim.analyser.AnalyserModel.LIBREVNA;
import static dev.mislab.campaign.sim.analyser.AnalyserModel.PNA;
import static dev.mislab.campaign.sim.analyser.AnalyserModel.SIGLENT;
import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.mislab.base.Text;
import dev.mislab.base.TimeScale;
import dev.mislab.campaign.sim.fault.FaultSchedule;
import dev.mislab.math.Complex;
import java.math.BigDecimal;
import java.math.MathContext;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** What an analyser does on each command. Replies have one character for each byte. */
final class Instrument {
  private static final Duration SLOW_START = Duration.ofMillis(30);
  private static final int MOST_ERRORS = 100;
  private static final String BAD_HEADER = "-113,\"Undefined header\"";
  private static final String BAD_VALUE = "-224,\"Illegal parameter value\"";

  /** A command that goes to the error queue, and gets no reply. */
  private static final class Refused extends RuntimeException {
    Refused(String error) {
      super(error);
    }
  }

  private final AnalyserModel model;
  private final Map<Pattern, String> commands;
  private final Sweeper sweeper;
  private final TimeScale timeScale;
  private final FaultSchedule schedule;
  private final Map<String, String> panel = new TreeMap<>();
  private final Deque<String> errors = new ArrayDeque<>();

  /** The parameter of each trace, by its number or name. */
  private final Map<String, String> traces = new TreeMap<>();

  private String selected = "1";

  /** The faults of the latest sweep that have yet to show. */
  Set<AnalyserFault> faults = Set.of();

  /** How often data has been read on this connection. The trial sweep before that has no faults. */
  int dataReplies;

  Instrument(AnalyserModel model, Sweeper sweeper, TimeScale timeScale, FaultSchedule schedule) {
    this.model = model;
    this.sweeper = sweeper;
    this.timeScale = timeScale;
    this.schedule = schedule;
    commands = model.commands();
    boot();
  }

  void boot() {
    panel.clear();
    panel.putAll(model.part("panel"));
    panel.put("start", Text.plain(AnalyserSimSettings.START_HZ));
    panel.put("stop", Text.plain(AnalyserSimSettings.STOP_HZ));
    panel.put("points", Text.plain(AnalyserSimSettings.POINTS));
    traces.clear();
    traces.put("1", "S11");
    selected = "1";
    errors.clear();
    retune();
  }

  /** Obeys a line, whose commands are parted by semicolons, and joins their replies likewise. */
  Optional<String> obey(String line) {
    return Arrays.stream(line.toUpperCase(Locale.ROOT).split(";"))
        .flatMap(command -> obeyOne(command.strip()).stream())
        .reduce((first, next) -> first + (model == LIBREVNA ? "\n" : ";") + next);
  }

  /** Every setting and trace, as the screen would show them. */
  @Override
  public String toString() {
    return panel + " " + traces;
  }

  private Optional<String> obeyOne(String command) {
    String[] parts = (command + " ").split(" ", 2);
    boolean asks = parts[0].endsWith("?");
    String header = parts[0].substring(0, parts[0].length() - (asks ? 1 : 0));
    String value = parts[1].replace("'", "").strip();
    String job = header;
    String trace = "";
    for (Map.Entry<Pattern, String> known : commands.entrySet()) {
      Matcher match = known.getKey().matcher(header);
      if (match.matches()) {
        job = known.getValue();
        trace = match.groupCount() == 0 ? "" : Optional.ofNullable(match.group(1)).orElse("1");
        break;
      }
    }
    try {
      if (asks) {
        return Optional.of(answer(job, trace, value));
      }
      perform(job, trace, value);
    } catch (Refused | NumberFormatException e) {
      if (errors.size() < MOST_ERRORS) {
        errors.add(e instanceof Refused ? String.valueOf(e.getMessage()) : BAD_VALUE);
      }
    }
    return Optional.of("ERROR").filter(unused -> asks && model == LIBREVNA);
  }

  private String answer(String job, String trace, String value) {
    return switch (job) {
      case "*IDN" -> setting("name") + ",SIMULATED,1.6.0";
      case "*OPC" -> {
        sweeper.await();
        yield model == PNA || model == AnalyserModel.ENA ? "+1" : "1";
      }
      case "*ESR" -> {
        String events = errors.isEmpty() ? "0" : "32";
        errors.clear();
        yield events;
      }
      case "error" ->
          errors.isEmpty() ? (model == ANRITSU ? "No Error" : "+0,\"No error\"") : errors.remove();
      case "time" -> String.valueOf(sweepTime().toNanos() / 1e9);
      case "shown" -> traces.containsKey(trace) ? "1" : "0";
      case "select" -> "'" + selected + "'";
      case "define" -> parameterOf(trace);
      case "itself" -> checked(value);
      case "axis" -> encode(sweeper.frequenciesHz());
      case "parameter" -> data(checked(value));
      case "data" -> {
        require(value.isEmpty() || value.startsWith("SDAT"), BAD_VALUE);
        yield data(parameterOf(trace.isEmpty() ? selected : trace));
      }
      case "start", "stop", "bandwidth", "power" ->
          model == LIBREVNA ? Text.plain(number(job)) : Text.format("%+.11E", number(job));
      default -> setting(job);
    };
  }

  private void perform(String job, String trace, String value) {
    switch (job) {
      case "*CLS" -> errors.clear();
      case "*WAI" -> sweeper.await();
      case "*RST" -> {
        boot();
        panel.put("correction", "0");
      }
      case "start", "stop", "points", "bandwidth", "power", "averages", "count", "sweeps" ->
          setNumber(job, Double.parseDouble(value));
      case "restart" -> sweeper.restartAverage();
      case "create" -> {
        String[] named = (value + ",").split(",", 3);
        require(model != PNA || !traces.containsKey(named[0]), "+110,\"Duplicate name\"");
        traces.put(named[0], checked(named[1]));
      }
      case "delete" -> require(traces.remove(value) != null, BAD_VALUE);
      case "define" -> {
        parameterOf(trace);
        traces.put(trace, checked(value));
      }
      case "shown" -> traces.compute(trace, (n, old) -> value.equals("0") ? null : "S11");
      case "select" -> {
        parameterOf(trace + value);
        selected = trace + value;
      }
      case "bus" -> {
        boolean armed = is("continuous", "1") && is("source", model == SIGLENT ? "MAN" : "BUS");
        require(model == ANRITSU ? is("mode", "HOLD") : armed, "-211,\"Trigger ignored\"");
        trigger(1);
      }
      case "initiate" -> {
        require(is("continuous", "0") && triggersItself(), "-213,\"Init ignored\"");
        trigger((int) number("sweeps"));
      }
      default -> setWord(job, value);
    }
  }

  private void setWord(String job, String value) {
    setting(job);
    panel.put(job, value.equals("ON") ? "1" : value.equals("OFF") ? "0" : value);
    if (job.equals("mode") && value.startsWith("SING") && triggersItself()) {
      panel.put(job, "HOLD");
      trigger(1);
    } else if (job.equals("single") && value.equals("TRUE")) {
      sweeper.restartAverage();
      trigger((int) number("averages"));
    }
  }

  /** A value out of range is brought into it, and the start and the stop push each other. */
  private void setNumber(String job, double asked) {
    double value =
        switch (job) {
          case "start", "stop" -> within(asked, 1e5, number("highest"));
          case "power" -> within(asked, -45, 10);
          case "bandwidth" -> model == FIELDFOX ? oneThreeTen(asked) : within(asked, 1, 1e6);
          default -> Math.rint(within(asked, 1, job.equals("count") ? 16 : 20_001));
        };
    panel.put(job, Text.plain(value));
    if (job.equals("count")) {
      traces.keySet().removeIf(n -> Integer.parseInt(n) > value);
      IntStream.rangeClosed(1, (int) value).forEach(n -> traces.putIfAbsent("" + n, "S11"));
    } else if (Set.of("start", "stop", "points").contains(job)) {
      if (number("start") > number("stop")) {
        panel.put(job.equals("start") ? "stop" : "start", Text.plain(value));
      }
      // The others interpolate their calibration.
      panel.put("correction", model == ANRITSU ? "0" : setting("correction"));
      retune();
    }
  }

  private void trigger(int sweeps) {
    faults = dataReplies == 0 ? Set.of() : schedule.draw(AnalyserFault.class, any -> true);
    if (faults.contains(AnalyserFault.ANALYSER_CHANGED_PLAN)) {
      setNumber("stop", 0.999 * number("stop"));
    }
    boolean overloaded = faults.contains(AnalyserFault.ANALYSER_ERROR);
    if (overloaded) {
      errors.add("+221,\"Receiver overload\"");
    }
    for (int n = 0; n < sweeps; n++) {
      boolean slow = faults.contains(AnalyserFault.ANALYSER_SLOW_SWEEP);
      sweep(slow ? SLOW_START : Duration.ZERO, overloaded ? 0.5 : 1);
    }
  }

  private void sweep(Duration delay, double gain) {
    sweeper.start(delay, sweepTime(), is("averaging", "1") ? (int) number("averages") : 1, gain);
  }

  private String data(String parameter) {
    dataReplies++;
    double[] hz = sweeper.frequenciesHz();
    DoubleStream.Builder parts = DoubleStream.builder();
    StringBuilder triples = new StringBuilder();
    for (int f = 0; f < hz.length; f++) {
      Complex point = sweeper.point(parameter, f);
      parts.add(point.re()).add(point.im());
      if (model == LIBREVNA) {
        triples.append(",[").append(digits(6, ",", hz[f], point.re(), point.im())).append(']');
      }
    }
    if (triggersItself() && is("continuous", "1") && is("mode", "CONT") && is("single", "FALSE")) {
      // Left to itself, it has always just begun a sweep, and so shows the one before.
      sweep(Duration.ZERO, 1);
    }
    return model == LIBREVNA ? triples.substring(1) : encode(parts.build().toArray());
  }

  private String encode(double[] values) {
    if (!setting("format").startsWith("REAL")) {
      return model == ANRITSU ? block(digits(12, "\n", values)) : digits(12, ",", values);
    }
    boolean single = setting("format").endsWith("32");
    ByteBuffer bytes = ByteBuffer.allocate(values.length * (single ? Float.BYTES : Double.BYTES));
    bytes.order(is("order", "SWAP") ? ByteOrder.LITTLE_ENDIAN : ByteOrder.BIG_ENDIAN);
    for (double value : values) {
      bytes = single ? bytes.putFloat((float) value) : bytes.putDouble(value);
    }
    return block(new String(bytes.array(), ISO_8859_1));
  }

  private String block(String bytes) {
    String count = Text.format(model == ANRITSU ? "%09d" : "%d", bytes.length());
    return "#" + count.length() + count + bytes;
  }

  private static String digits(int count, String between, double... values) {
    return Arrays.stream(values)
        .mapToObj(value -> BigDecimal.valueOf(value).round(new MathContext(count)).toString())
        .collect(Collectors.joining(between));
  }

  private void retune() {
    sweeper.tune(
        AnalyserSimSettings.evenly(number("start"), number("stop"), (int) number("points")));
  }

  private Duration sweepTime() {
    return timeScale.scale(Duration.ofNanos((long) (1e9 * number("points") / number("bandwidth"))));
  }

  private boolean triggersItself() {
    return is("source", "INT") || is("source", "IMM") || is("source", "AUTO");
  }

  private String checked(String parameter) {
    require(sweeper.hasPorts(parameter), BAD_VALUE);
    return parameter;
  }

  private String parameterOf(String trace) {
    require(traces.containsKey(trace), "-221,\"Settings conflict; no such trace\"");
    return traces.getOrDefault(trace, "");
  }

  private boolean is(String job, String value) {
    return setting(job).startsWith(value);
  }

  private double number(String job) {
    return Double.parseDouble(setting(job));
  }

  private String setting(String job) {
    require(panel.containsKey(job), BAD_HEADER);
    return panel.getOrDefault(job, "");
  }

  private static double within(double value, double least, double most) {
    require(!Double.isNaN(value), BAD_VALUE);
    return Math.max(least, Math.min(most, value));
  }

  private static double oneThreeTen(double hz) {
    return DoubleStream.of(10, 30, 100, 300, 1e3, 1e4, 3e4).filter(b -> b >= hz).min().orElse(1e5);
  }

  private static void require(boolean condition, String error) {
    if (!condition) {
      throw new Refused(error);
    }
  }
}
