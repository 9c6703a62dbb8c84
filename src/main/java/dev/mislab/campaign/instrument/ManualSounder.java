package dev.mislab.campaign.instrument;

import dev.mislab.base.Deadline;
import dev.mislab.base.Finding;
import dev.mislab.campaign.progress.Event;
import dev.mislab.campaign.progress.Phase;
import dev.mislab.model.signal.PhaseStability;
import dev.mislab.model.signal.Snapshot;
import java.time.Duration;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The surface and the radio, driven by hand. Each snapshot gets the checks of a campaign's slot,
 * and those that open a campaign are made when the pilot is first heard.
 */
public final class ManualSounder {
  /** After a longer gap, stale samples need not match the last sounding. */
  private static final Duration LONGEST_GAP = Duration.ofMillis(500);

  private final Instruments instruments;
  private final Sounder sounder;
  private final InstrumentContext context;
  private final Map<String, Finding> told = new LinkedHashMap<>();

  /** Null until the pilot has been heard, and again after a failure. */
  private @Nullable SlotLoop loop;

  private @Nullable String lastCode;
  private int[] lastSounded = {};
  private Deadline lastSoundingExpires = Deadline.after(Duration.ZERO);

  public ManualSounder(Instruments instruments) {
    this.instruments = instruments;
    sounder = instruments.sounder();
    context = new InstrumentContext(instruments.monitor(), this::hear);
  }

  /** Returns once the pattern is latched and has settled. */
  public void latch(int[] states) {
    context.monitor().enter(Phase.CONNECTING);
    sounder.latcher().latchAhead(states);
    sounder.latcher().awaitSettled();
  }

  /** Whether this is the pattern that the surface acknowledged last. */
  public boolean holds(int[] states) {
    return sounder.latcher().holds(states);
  }

  /** Asks the surface what it holds, and changes nothing. */
  public void checkSurface() {
    context.monitor().enter(Phase.CONNECTING);
    sounder.latcher().askWhatIsLatched();
  }

  /** Fails if the radio does not answer. It latches nothing. */
  public void checkRadio() {
    context.monitor().enter(Phase.CONNECTING);
    sounder.signalFault();
  }

  /** Whether a step that has just failed was addressed to the surface. */
  public boolean surfaceFailed() {
    return sounder.latcher().failed();
  }

  /** Whether the pilot has been heard, with no failure since. */
  public boolean isListening() {
    return loop != null;
  }

  /**
   * Why no usable pilot is heard, under this pattern or a few others in case it is a null. Unlike a
   * snapshot it does not wait for the signal to come back.
   */
  public Optional<String> signalFault(int[] states) {
    forgetPrevious();
    Optional<String> fault = Optional.empty();
    for (int[] pattern : withPlanned(states).limit(sounder.patternsTried()).toList()) {
      latch(pattern);
      fault = sounder.signalFault();
      if (fault.isEmpty()) {
        return fault;
      }
    }
    listenAfresh();
    return fault;
  }

  /** Forgets the signal so far, so that the next snapshot begins with a campaign's first checks. */
  public void listenAfresh() {
    loop = null;
    told.clear();
    sounder.meter().forgetSignal();
  }

  /** One snapshot for each pattern, all from one stream. The checks may latch other patterns. */
  public List<Snapshot> measure(int[][] patterns) {
    context.monitor().enter(Phase.CONNECTING);
    try {
      SlotLoop listening = loop == null ? listen(patterns[0]) : loop;
      loop = listening;
      return instruments.inOneStream(() -> measureOnce(listening, patterns));
    } catch (RuntimeException failure) {
      listenAfresh();
      throw failure;
    }
  }

  /** Call after a move, when stale samples would not match the last sounding. */
  public void forgetPrevious() {
    lastSounded = new int[0];
  }

  /** What the checks and the receiver have found since the pilot was first heard. */
  public List<Finding> findings() {
    return Stream.concat(told.values().stream(), sounder.findings().stream()).toList();
  }

  private Stream<int[]> withPlanned(int[] states) {
    return Stream.concat(Stream.of(states), Arrays.stream(instruments.plan().patterns().states()));
  }

  private SlotLoop listen(int[] states) {
    forgetPrevious();
    int[][] patterns = withPlanned(states).toArray(int[][]::new);
    SlotLoop listening = new SlotLoop(instruments.plan(), sounder, context, patterns);
    instruments.requireFreshSamples();
    return listening;
  }

  private List<Snapshot> measureOnce(SlotLoop listening, int[][] patterns) {
    // A repeat of a pattern matches the last sounding whether or not the samples are stale.
    boolean comparable =
        lastSounded.length > 0
            && !Arrays.equals(lastSounded, patterns[0])
            && !lastSoundingExpires.passed();
    long restarts = sounder.restarts();
    List<Snapshot> snapshots =
        listening.measureAll(patterns, comparable, instruments::requireFreshSamples);
    lastSounded = sounder.restarts() == restarts ? patterns[patterns.length - 1] : new int[0];
    lastSoundingExpires = Deadline.after(LONGEST_GAP);
    return snapshots;
  }

  private void hear(Event event) {
    event.finding().ifPresent(finding -> told.put(finding.code(), finding));
    if (PhaseStability.RANDOM_PHASE_CODE.equals(event.code())) {
      // A campaign may pass this as a note, since its fit finds the phases. Nothing here does.
      told.put(
          PhaseStability.RANDOM_PHASE_CODE,
          Finding.warning(
              PhaseStability.RANDOM_PHASE_CODE,
              "every snapshot has a random phase, so compare only their powers; for phases, lock the radios to one oscillator or set radio.reference_channel"));
    }
    // The opening checks may be repeated, and need not say the same again.
    if (event.code() == null || !Objects.equals(event.code(), lastCode)) {
      instruments.tell(event);
    }
    lastCode = event.code() == null ? lastCode : event.code();
  }
}
