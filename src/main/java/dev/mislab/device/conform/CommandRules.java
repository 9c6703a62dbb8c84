package dev.mislab.device.conform;

import static dev.mislab.device.conform.Violation.require;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Json;
import dev.mislab.base.Text;
import dev.mislab.device.Latch;
import dev.mislab.device.mqtt.Ack;
import dev.mislab.device.mqtt.Commands;
import dev.mislab.device.mqtt.Description;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/** The rules of surface.md on how commands are answered. */
final class CommandRules {
  private static final int SPARE_BYTES = 1024;

  private final SurfaceProbe probe;
  private final Commands ours;
  private final Commands rival;
  private final int elements;
  private final int phaseBits;
  private final SplittableRandom random = new SplittableRandom(1);

  CommandRules(SurfaceProbe probe, Description surface) {
    this.probe = probe;
    ours = probe.commands();
    rival = new Commands(ours.controller() + "-rival");
    elements = surface.size().count();
    phaseBits = surface.phaseBits();
  }

  void testInto(ConformanceReport report) {
    report.test("S1", "any order, white space, unknown members and full length", this::form);
    report.test("S5", "one acknowledgement for each command, in order", this::oneEach);
    report.test("S7", "a query changes nothing", this::query);
    report.test("S8", "a claim must name the holder", this::claim);
    report.test("S9", "only the holder releases", this::release);
    report.test("S10", "nonsense is refused", this::nonsense);
    report.test(
        "S11", "states are checked before they are latched or acknowledged", this::badStates);
    report.test("S12", "only the holder sets", this::holderOnly);
    report.test("S13", "an older command is refused", this::stale);
    report.test("S14", "a repeat is not latched again", this::repeat);
    report.test("S15", "each new command counts once", this::count);
    report.test("S16", "the checksum is of the latched states", this::checksum);
  }

  private void form() {
    String reordered =
        Text.format(
            "{ \"seq\" : %d,\r\n\t\"extra\": true, \"gain\": -1.5, \"controller\": \"%s\", \"op\": \"query\" }",
            probe.nextSeq(), ours.controller());
    probe.expectOfText(
        "a reordered query with white space and unknown members",
        reordered,
        ours.controller(),
        "ok");
    ObjectNode longest = ours.query(probe.nextSeq()).put("padding", "");
    int bytes = elements * Commands.digits(phaseBits) + SPARE_BYTES;
    longest.put("padding", "0".repeat(bytes - Json.line(longest).length()));
    probe.expect("a query of " + bytes + " bytes", longest, "ok");
  }

  private void oneEach() {
    probe.take();
    List<ObjectNode> burst =
        IntStream.range(0, 6)
            .mapToObj(i -> i % 2 == 0 ? anySet() : ours.query(probe.nextSeq()))
            .toList();
    List<Integer> sent = burst.stream().map(command -> command.path("seq").asInt()).toList();
    List<Integer> answered =
        probe.acksOf(burst.stream().map(Json::line).toList()).stream().map(Ack::seq).toList();
    require(answered.equals(sent), "commands %s were acknowledged as %s", sent, answered);
  }

  private void query() {
    probe.take();
    Ack set = probe.expect("a set", anySet(), "ok");
    SurfaceProbe.requireSame("a query", set, probe.query());
    probe.expectNoChange("another controller's query", rival.query(1), "ok");
  }

  private void claim() {
    requireHolder(probe.take(), ours.controller());
    ObjectNode older = anySet();
    probe.expect("a set", anySet(), "ok");
    probe.expectNoChange("a second claim by the holder", ours.claim(probe.nextSeq(), ""), "ok");
    probe.expect("an older set after a second claim", older, "stale");
    probe.expectNoChange("a rival's claim from nobody", rival.claim(2, ""), "held");
    probe.expectNoChange("a rival's claim from the wrong holder", rival.claim(3, "other"), "held");
    requireHolder(
        probe.expect("a rival's claim from the holder", rival.claim(4, ours.controller()), "ok"),
        rival.controller());
    probe.expect("a new holder's first set", rival.set(1, anyStates(), phaseBits), "ok");
  }

  private void release() {
    Ack held = probe.take();
    probe.expectNoChange("another controller's release", rival.release(5), "ok");
    Ack released = probe.expect("the holder's release", ours.release(0), "ok");
    requireHolder(released, "");
    require(released.latch().equals(held.latch()), "a release changed the pattern or the count");
  }

  private void nonsense() {
    probe.take();
    String whole = Json.line(anySet());
    probe.expectOfText("text that is not JSON", "hello", "", "malformed");
    probe.expectOfText(
        "a set that is cut short", whole.substring(0, whole.length() - 1), "", "malformed");
    probe.expectOfText("a set with no seq", Json.line(anySet().without("seq")), "", "malformed");
    probe.expectOfText(
        "a set with a negative seq", Json.line(anySet().put("seq", -1)), "", "malformed");
    probe.expectNoChange("a command with no op", anySet().without("op"), "malformed");
    probe.expectNoChange("a claim with no from", rival.claim(6, "").without("from"), "malformed");
    probe.expectNoChange("an unknown op", anySet().put("op", "unheard_of"), "unknown_op");
  }

  private void badStates() {
    probe.take();
    String good = anySet().path("states").asText();
    int digits = Commands.digits(phaseBits);
    String allButLast = good.substring(digits);
    refuseStates("a state too few", allButLast);
    refuseStates("a state too many", good + "0".repeat(digits));
    refuseStates("a last digit that is not hexadecimal", good.substring(1) + "g");
    if (phaseBits % 4 != 0) {
      refuseStates(
          "a last state that is too large", allButLast + Integer.toHexString(1 << phaseBits));
    }
    probe.expectNoChange("a set with no states", anySet().without("states"), "bad_states");
  }

  private void refuseStates(String what, String states) {
    probe.expectNoChange("a set with " + what, anySet().put("states", states), "bad_states");
  }

  private void holderOnly() {
    probe.take();
    probe.expectNoChange(
        "another controller's set",
        rival.set(probe.nextSeq(), anyStates(), phaseBits),
        "not_holder");
    probe.expect("the holder's release", ours.release(0), "ok");
    probe.expectNoChange("a set that nobody has claimed", anySet(), "not_holder");
  }

  private void stale() {
    probe.take();
    ObjectNode older = anySet();
    probe.expect("a set", older, "ok");
    probe.expect("a set", anySet(), "ok");
    probe.expectNoChange("a late duplicate of an older set", older, "stale");
    probe.expectNoChange("a set with seq 0", anySet().put("seq", 0), "stale");
  }

  private void repeat() {
    probe.take();
    ObjectNode set = anySet();
    probe.expect("a set", set, "ok");
    probe.expectNoChange("a repeated set", set, "ok");
  }

  private void count() {
    Ack before = probe.take();
    int[] states = anyStates();
    for (String what : List.of("a set", "the same states under a new seq")) {
      Ack after = probe.expect(what, ours.set(probe.nextSeq(), states, phaseBits), "ok");
      require(
          before.latch().heldUntil(after.latch()),
          "%s took the count from %d to %d",
          what,
          before.latch().count(),
          after.latch().count());
      before = after;
    }
  }

  /** Ends with all zeros, which is how a surface boots. */
  private void checksum() {
    probe.take();
    int[] highest = new int[elements];
    Arrays.fill(highest, (1 << phaseBits) - 1);
    for (int[] states : List.of(anyStates(), anyStates(), highest, new int[elements])) {
      ObjectNode set = ours.set(probe.nextSeq(), states, phaseBits);
      long reported = probe.expect("a set", set, "ok").latch().checksum();
      require(
          reported == Latch.checksumOf(states),
          "the states %s were acknowledged with crc32 %08x, not %08x",
          Text.quote(set.path("states").asText()),
          reported,
          Latch.checksumOf(states));
    }
  }

  private static void requireHolder(Ack ack, String holder) {
    require(ack.holder().equals(holder), "the holder is \"%s\", not \"%s\"", ack.holder(), holder);
  }

  private ObjectNode anySet() {
    return ours.set(probe.nextSeq(), anyStates(), phaseBits);
  }

  private int[] anyStates() {
    return random.ints(elements, 0, 1 << phaseBits).toArray();
  }
}
