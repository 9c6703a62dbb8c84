package dev.mislab.campaign.sim.scene;

import dev.mislab.base.Seeds;
import dev.mislab.model.Geometry;
import dev.mislab.model.Measurement;
import dev.mislab.model.PatternSet;
import dev.mislab.model.StateTable;
import dev.mislab.model.SurfaceKind;
import dev.mislab.model.settings.SettingsTable;
import java.util.stream.IntStream;

/**
 * Builds scenes for tests, as in {@code TestScene.paper().sim("drift_deg = 5").draw(seed)}. It
 * starts as the paper's set-up with 64 random two-bit patterns, on a back-and-forth route.
 */
public final class TestScene {
  private Geometry geometry = Geometry.parse("8x8", "2x2");
  private int rx = 8;
  private int tx = 4;
  private int slots = 64;
  private PatternSet patterns;
  private int[] route;
  private String sim = "";
  private SurfaceKind kind = SurfaceKind.TRANSMISSIVE;
  private boolean varied;
  private int checkSlots;

  private TestScene() {}

  public static TestScene paper() {
    return new TestScene();
  }

  /** Adds lines to the {@code [sim]} table. */
  public TestScene sim(String... lines) {
    sim += String.join("\n", lines) + "\n";
    return this;
  }

  public TestScene kind(SurfaceKind kind) {
    this.kind = kind;
    return this;
  }

  public TestScene layers(String ms1, String ms2) {
    geometry = Geometry.parse(ms1, ms2);
    return this;
  }

  public TestScene antennas(int rx, int tx) {
    this.rx = rx;
    this.tx = tx;
    return this;
  }

  /** Uses this many random patterns. */
  public TestScene slots(int slots) {
    this.slots = slots;
    return this;
  }

  public TestScene patterns(PatternSet patterns) {
    this.patterns = patterns;
    return this;
  }

  /** Measures new random patterns at each position. */
  public TestScene varied() {
    varied = true;
    return this;
  }

  /** Also measures this many check patterns at each position. */
  public TestScene checkSlots(int count) {
    checkSlots = count;
    return this;
  }

  /** Visits these positions, counted from 0. */
  public TestScene route(int... route) {
    this.route = route;
    return this;
  }

  public Scene draw(long seed) {
    PatternSet set =
        patterns != null
            ? patterns
            : PatternSet.random(slots, geometry.ms1().count(), StateTable.ideal(2), seed);
    SceneSettings settings = SceneSettings.read(SettingsTable.parse(sim), kind);
    return Scene.draw(
        settings, geometry, 25, 5.8e9, rx, tx, set, route != null ? route : backAndForth(), seed);
  }

  public Measurement measure(long seed) {
    Scene scene = draw(seed);
    Measurement taken =
        varied ? scene.measure(seed, u -> random(slots, seed, "varied", u)) : scene.measure(seed);
    return checkSlots == 0
        ? taken
        : taken.withChecks(scene.check(seed, u -> random(checkSlots, seed, "check", u)));
  }

  private PatternSet random(int count, long seed, String purpose, int position) {
    StateTable table = patterns != null ? patterns.table() : StateTable.ideal(2);
    return PatternSet.random(
        count, geometry.ms1().count(), table, Seeds.stream(seed, purpose, position).nextLong());
  }

  private int[] backAndForth() {
    int across = geometry.positions().columns();
    return IntStream.of(geometry.allPositions())
        .map(u -> geometry.row(u) % 2 == 0 ? u : u + across - 1 - 2 * geometry.column(u))
        .toArray();
  }
}
