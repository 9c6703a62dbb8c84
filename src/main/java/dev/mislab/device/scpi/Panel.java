package dev.mislab.device.scpi;

import dev.mislab.base.Text;
import dev.mislab.device.DeviceException.Recovery;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/**
 * An instrument's settings, each named by the command that sets it, less the value.
 *
 * @param found how each was first found, so that all can be put back. It outlasts the link
 */
record Panel(ScpiLink link, Map<String, String> found) {

  /** The present value, or empty if the instrument lacks this setting. */
  Optional<String> note(String setting) {
    Optional<String> value = link.probe(query(setting));
    value.ifPresent(text -> found.putIfAbsent(setting, text));
    return value.map(Panel::plain);
  }

  /** The same, for a setting that a measurement needs. */
  String require(String setting) {
    String lack = "does not answer %s. Drive it from a devices file (--devices)";
    return note(setting).orElseThrow(() -> link.failure(Recovery.NONE, lack, query(setting)));
  }

  /** The value that a noted setting had before anything was changed. */
  String asFound(String setting) {
    return plain(found.getOrDefault(setting, ""));
  }

  /** Puts back every setting that was noted, the last first, and forgets them. */
  void restore() {
    List<Map.Entry<String, String>> entries = new ArrayList<>(found.entrySet());
    Collections.reverse(entries);
    set(entries);
    found.clear();
  }

  /**
   * Sets those that differ, since writing even the same frequency may cost a calibration. One that
   * is not taken gets a second try: a start cannot pass the stop until that has moved.
   */
  void set(List<Map.Entry<String, String>> values) {
    List<Map.Entry<String, String>> left = new ArrayList<>(values);
    left.removeIf(entry -> set(entry.getKey(), entry.getValue()));
    left.forEach(entry -> set(entry.getKey(), entry.getValue()));
  }

  /** Whether the setting now has this value. */
  boolean set(String setting, String value) {
    if (same(link.ask(query(setting)), value)) {
      return true;
    }
    link.send(setting + " " + value);
    return same(link.ask(query(setting)), value);
  }

  /** Whether the instrument answers for all these settings on one line. */
  boolean canJoin(List<String> settings) {
    return link.probe(query(settings)).filter(all -> all.contains(";")).isPresent();
  }

  /** The present values, in one exchange if the instrument can join its answers. */
  List<String> read(List<String> settings, boolean joined) {
    List<String> answers = new ArrayList<>();
    if (joined) {
      answers.addAll(List.of(link.ask(query(settings)).split(";", settings.size())));
    }
    while (answers.size() < settings.size()) {
      answers.add(link.ask(query(settings.get(answers.size()))));
    }
    return answers;
  }

  /** One spelling for each value, whichever family gave it. */
  static String plain(String value) {
    String word = value.toUpperCase(Locale.ROOT).replaceAll("[\\s\"'+]", "");
    return switch (word) {
      case "ON", "TRUE" -> "1";
      case "OFF", "FALSE" -> "0";
      default ->
          word.matches("-?(\\d{1,20}\\.?\\d*|\\.\\d+)(E-?0*\\d{1,2})?")
              ? Text.plain(Double.parseDouble(word))
              : Text.printable(word);
    };
  }

  /** An answer may be the long form of a word, as MANUAL is of MAN. */
  private static boolean same(String answer, String value) {
    String wanted = plain(value);
    return wanted.matches("[A-Z]+")
        ? plain(answer).startsWith(wanted)
        : plain(answer).equals(wanted);
  }

  private static String query(List<String> settings) {
    return settings.stream().map(Panel::query).collect(Collectors.joining(";:"));
  }

  private static String query(String setting) {
    int space = setting.indexOf(' ');
    return space < 0 ? setting + "?" : setting.substring(0, space) + "?" + setting.substring(space);
  }
}
