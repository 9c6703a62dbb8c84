package dev.mislab.device.line;

import dev.mislab.model.GridSize;
import dev.mislab.model.settings.SettingsTable;
import java.util.List;
import java.util.Optional;

/**
 * What is said to a board, and what it answers. The texts may hold the fields of a {@link
 * PatternCoding}.
 *
 * @param acknowledgement empty for a board that gives none
 * @param query asks for the latched pattern; empty for a board that cannot tell
 * @param banner what the board prints on starting. If that is not known, any text that nobody asked
 *     for counts as a restart
 */
record BoardProtocol(
    boolean openSourceRis,
    PatternCoding coding,
    String message,
    String acknowledgement,
    String query,
    String queryReply,
    Optional<String> banner) {

  /** As firmware 1.1 of github.com/mheinri/OpenSourceRIS has it. It rejects a carriage return. */
  private static final String OPEN_SOURCE_RIS =
      """
      message = '!0x{hex}\\n'
      acknowledgement = '#OK\\n'
      query = '?Pattern\\n'
      query_reply = '#0X{hex}\\n'
      banner = '#READY!'
      """;

  static BoardProtocol read(SettingsTable surface, GridSize ms1, int phaseBits) {
    if (surface.optionalText("board").isEmpty()) {
      return described(surface, false, ms1, phaseBits);
    }
    surface.oneOf("board", "", List.of("opensourceris"));
    if (phaseBits != 1) {
      throw surface.problem("phase_bits", "an OpenSourceRIS has two states; set phase_bits = 1");
    }
    // The firmware can be built for other sizes. Connecting checks the count, but not the shape.
    if (ms1.count() % 8 != 0 || (ms1.count() == 256 && ms1.rows() != 16)) {
      throw surface.problem("ms1", "an OpenSourceRIS is \"16x16\"");
    }
    if (surface.has("message")) {
      throw surface.problem("message", "is fixed by board; remove one of the two");
    }
    return described(SettingsTable.parse(OPEN_SOURCE_RIS), true, ms1, phaseBits);
  }

  private static BoardProtocol described(
      SettingsTable keys, boolean preset, GridSize ms1, int phaseBits) {
    PatternCoding coding = new PatternCoding(keys, ms1.count(), phaseBits);
    String message =
        coding
            .template(keys, "message", true)
            .orElseThrow(
                () ->
                    keys.problem(
                        "driver",
                        "needs board = \"opensourceris\", or a message such as 'P{hex}\\n'"));
    String acknowledgement =
        coding
            .template(keys, "acknowledgement", false)
            .orElseThrow(
                () ->
                    keys.problem(
                        "message",
                        "needs the board's acknowledgement beside it, which is \"\" if it gives none"));
    String query = PatternCoding.text(keys, "query").orElse("");
    String reply = coding.template(keys, "query_reply", true).orElse("");
    if (query.isEmpty() != reply.isEmpty()) {
      throw keys.problem(
          query.isEmpty() ? "query_reply" : "query", "give both query and query_reply, or neither");
    }
    return new BoardProtocol(
        preset, coding, message, acknowledgement, query, reply, PatternCoding.text(keys, "banner"));
  }

  boolean readsBack() {
    return !query.isEmpty();
  }
}
