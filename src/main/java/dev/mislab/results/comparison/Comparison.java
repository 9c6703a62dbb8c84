package dev.mislab.results.comparison;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Finding;
import dev.mislab.base.Json;
import dev.mislab.base.Text;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.arrays.Notes;
import dev.mislab.model.settings.Difference;
import dev.mislab.results.Readings;
import dev.mislab.results.SavedResult;
import dev.mislab.results.calibration.Calibration;
import dev.mislab.results.calibration.Change;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What differs from A to B beyond their error bars, whether they are fitted results, readings or
 * calibrations. Each part that is compared adds its answer, its JSON and its rows of text.
 */
public final class Comparison {
  /** The answer as a whole. */
  public enum Answer {
    SAME,
    CHANGED,
    /** The error bars of a side do not hold, or its main part could not be compared. */
    UNKNOWN
  }

  /** A line for people. An empty label continues the row above. */
  public record Row(String label, String text) {}

  static final String SHARED_DATA =
      "A and B hold the same measurements, noise included, so they can show no change of the bench";

  /** A smaller common gain is within what a radio drifts from run to run. */
  private static final double NOTABLE_GAIN_DB = 0.5;

  private final ObjectNode json = Json.object();
  private final ObjectNode forPlots = Json.object();
  private final List<Row> rows = new ArrayList<>();
  private final Set<String> changedParts = new LinkedHashSet<>();
  private final List<Finding> findings = new ArrayList<>();
  private final List<String> unreliableSides = new ArrayList<>();
  private boolean simulated;
  private boolean conclusive;
  private double commonGainDb;

  Comparison() {}

  public static Comparison of(SavedResult a, SavedResult b) {
    return new FitChanges(a, b, new Comparison()).compare();
  }

  public static Comparison of(Readings a, Readings b) {
    return new ReadingChanges(a, b, new Comparison()).compare();
  }

  /** Compares two calibrations, whose names are for messages. Other set-ups are refused. */
  public static Comparison of(String nameA, Calibration a, String nameB, Calibration b) {
    Comparison c = new Comparison();
    c.findings.addAll(a.requireComparable(nameA, b, nameB));
    c.simulated = a.simulated() || b.simulated();
    c.concluded(0);
    c.theta(Change.between(a.theta(), b.theta()));
    boolean response = Change.inResponse(a.response(), b.response());
    boolean states = a.ms1().flatMap(old -> b.ms1().filter(old::statesDifferFrom)).isPresent();
    c.json.put("response_changed", response).put("states_changed", states);
    c.part("the response by position", response);
    c.part("MS1's states", states);
    c.row("By position", response ? "CHANGED" : "within the error bars");
    if (states) {
      c.row("MS1's states", "CHANGED");
    }
    return c;
  }

  public Answer answer() {
    if (unreliableSides.isEmpty() && !changedParts.isEmpty()) {
      return Answer.CHANGED;
    }
    return unreliableSides.isEmpty() && conclusive ? Answer.SAME : Answer.UNKNOWN;
  }

  public boolean changed() {
    return answer() == Answer.CHANGED;
  }

  /** The answer in one line. */
  public String headline() {
    String gain = Text.format(", apart from a common gain of %+.1f dB", commonGainDb);
    return switch (answer()) {
      case CHANGED -> "CHANGED beyond the error bars: " + String.join(", ", changedParts);
      case SAME ->
          "No change beyond the error bars"
              + (Math.abs(commonGainDb) > NOTABLE_GAIN_DB ? gain : "");
      case UNKNOWN ->
          changedParts.isEmpty()
              ? "CANNOT TELL whether anything has changed; see the warnings"
              : Text.format(
                  "The results differ in %s, but %s cannot be relied on; see the warnings",
                  String.join(" and ", changedParts), String.join(" and ", unreliableSides));
    };
  }

  public boolean simulated() {
    return simulated;
  }

  public List<Row> rows() {
    return List.copyOf(rows);
  }

  /** Those of the comparison, and the warnings of both sides. */
  public List<Finding> findings() {
    return List.copyOf(findings);
  }

  public ObjectNode toJson() {
    ObjectNode all = Json.object();
    all.put("changed", answer() == Answer.UNKNOWN ? null : Boolean.valueOf(changed())).setAll(json);
    all.put("simulated", simulated).put("trustworthy", Finding.trustworthy(findings));
    return Finding.writeTo(all, findings);
  }

  /** What a page needs besides {@link #toJson}. */
  public ObjectNode forPlots() {
    return forPlots;
  }

  /** Describes side A or B. Its error bars hold if it is {@code reliable}. */
  void side(String label, Path path, String kind, ObjectNode summary, boolean reliable) {
    json.set(Text.lower(label), summary.put("path", path.toString()));
    row(label, path + ", " + kind);
    simulated |= summary.path("simulated").asBoolean();
    if (!reliable) {
      unreliableSides.add(label);
    }
  }

  /** Lists the settings that differ, if both sides are runs, and the notes. */
  void records(Optional<RunFolder> runA, Optional<RunFolder> runB, Notes a, Notes b) {
    if (runA.isPresent() && runB.isPresent()) {
      differences("Settings", ofSettings(runA.get(), runB.get()));
    } else {
      json.putNull("settings");
      row("Settings", "not compared: only run folders record them");
    }
    differences("Notes", Difference.between(a.toJson(), b.toJson()));
  }

  void theta(List<Change> changes) {
    changes("theta", "element", 1, "MS2", changes);
    part("MS2's response", changes.stream().anyMatch(Change::significant));
  }

  void states(List<Change> changes) {
    changes("states", "state", 0, "MS1", changes);
    part("MS1's states", changes.stream().anyMatch(Change::significant));
  }

  Set<String> changedParts() {
    return changedParts;
  }

  void part(String name, boolean changed) {
    if (changed) {
      changedParts.add(name);
    }
  }

  /** The main part has been compared, after taking out this gain. */
  void concluded(double gainDb) {
    conclusive = true;
    commonGainDb = gainDb;
  }

  void field(String key, @Nullable JsonNode value) {
    json.set(key, value);
  }

  void row(String label, String text) {
    rows.add(new Row(label, text));
  }

  void add(Finding finding) {
    findings.add(finding);
  }

  /** Adds the findings of both sides. */
  Comparison with(List<Finding> ofA, List<Finding> ofB) {
    ofA.forEach(finding -> findings.add(finding.about("A")));
    ofB.forEach(finding -> findings.add(finding.about("B")));
    return this;
  }

  private void changes(String key, String noun, int first, String layer, List<Change> changes) {
    ArrayNode list = json.putArray(key);
    for (Change change : changes) {
      list.add(change.toJson().put(noun, change.element() + first));
      row(layer + " " + noun + " " + (change.element() + first), change.toString());
    }
  }

  private void differences(String label, List<Difference> differences) {
    json.set(Text.lower(label), Json.tree(differences));
    forPlots.putPOJO("differing" + label, differences.stream().map(Difference::cells).toList());
    for (Difference difference : differences) {
      String text = Text.format("%s: %s -> %s", difference.cells().toArray());
      row(difference.equals(differences.get(0)) ? label : "", text);
    }
    if (differences.isEmpty()) {
      row(label, "the same");
    }
  }

  /** Those of two runs' settings, without their notes. */
  private static List<Difference> ofSettings(RunFolder a, RunFolder b) {
    List<Difference> found =
        new ArrayList<>(Difference.between(a.settingsUsed(), b.settingsUsed()));
    found.removeIf(difference -> difference.key().startsWith(Notes.KEY + "."));
    // A file can be edited under the same name, so what the runs read from it is compared too.
    ComplexMatrix statesA = a.plan().patterns().table().responses();
    ComplexMatrix statesB = b.plan().patterns().table().responses();
    if (isSame(a.settings().statesFile(), b.settings().statesFile())
        && (statesA.rows() != statesB.rows()
            || statesA.columns() != statesB.columns()
            || statesA.distanceSquared(statesB) > 0)) {
      found.add(edited("surface.states"));
    }
    if (a.plan().codebook().isEmpty()
        && b.plan().codebook().isEmpty()
        && isSame(a.settings().training().patternFile(), b.settings().training().patternFile())
        && !Arrays.deepEquals(a.plan().patterns().states(), b.plan().patterns().states())) {
      found.add(edited("training.patterns"));
    }
    return found;
  }

  private static boolean isSame(Optional<Path> a, Optional<Path> b) {
    return a.isPresent() && a.equals(b);
  }

  private static Difference edited(String key) {
    return new Difference(
        key, Json.tree("the file as it was for A"), Json.tree("the same file with other content"));
  }
}
