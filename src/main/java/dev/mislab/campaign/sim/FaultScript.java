package dev.mislab.campaign.sim;

import dev.mislab.base.Seeds;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.plan.Settings;
import dev.mislab.campaign.sim.analyser.AnalyserFault;
import dev.mislab.campaign.sim.fault.Fault;
import dev.mislab.campaign.sim.fault.FaultSchedule;
import dev.mislab.campaign.sim.radio.RadioFault;
import dev.mislab.campaign.sim.stage.StageFault;
import dev.mislab.campaign.sim.surface.SurfaceFault;
import dev.mislab.model.PatternSet;
import dev.mislab.model.settings.SettingsTable;
import java.nio.IntBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** The faults of a campaign file: those that it lists, and those drawn from its seed. */
record FaultScript(List<Strike> listed, int drawn) {
  private static final int MOST = 1_000_000_000;
  private static final List<Fault> ALL =
      Stream.<Fault[]>of(
              StageFault.values(),
              SurfaceFault.values(),
              RadioFault.values(),
              AnalyserFault.values())
          .flatMap(Stream::of)
          .toList();

  /** These can spoil a run however well the controller handles them, so none is drawn at random. */
  private static final Set<Fault> SCRIPTED_ONLY =
      Set.of(
          StageFault.STAGE_LOST_STEPS,
          RadioFault.RADIO_DEAD_ANTENNA,
          RadioFault.RADIO_PHASE_JITTER,
          RadioFault.RADIO_BURST,
          RadioFault.RADIO_RELOCK,
          RadioFault.RADIO_BACKLOG,
          AnalyserFault.ANALYSER_CHANGED_PLAN);

  /**
   * A fault at the {@code at}th move, command or capture of a session, {@code count} times over.
   */
  private record Strike(Fault fault, int at, int count, int session) {
    boolean hits(Fault asked, long opportunity) {
      return fault.equals(asked)
          && (fault.standing() || (opportunity >= at && opportunity - at < count));
    }
  }

  static FaultScript read(SettingsTable sim, Settings settings) {
    List<String> keys = ALL.stream().map(Fault::key).toList();
    List<Strike> listed = new ArrayList<>();
    for (SettingsTable entry : sim.tables("faults")) {
      Fault fault = ALL.get(keys.indexOf(entry.oneOf("kind", "", keys)));
      Optional<String> impossible = whyNot(fault, settings);
      if (impossible.isPresent()) {
        throw entry.problem("kind", fault.key() + " cannot happen " + impossible.get());
      }
      listed.add(
          new Strike(
              fault,
              entry.integer("at", 1, 1, MOST),
              entry.integer("count", 1, 1, MOST),
              entry.integer("session", 1, 1, MOST)));
    }
    return new FaultScript(listed, sim.integer("random_faults", 0, 0, 10_000));
  }

  /** The schedule of one session, which tells {@code struck} of each fault as it strikes. */
  FaultSchedule schedule(Plan plan, int session, Consumer<Fault> struck) {
    FaultSchedule scripted = counting(listed, session);
    FaultSchedule random = counting(draw(plan), session);
    Set<IntBuffer> checks = PatternSet.distinct(plan.schedule().checks().values());
    checks.removeAll(
        PatternSet.distinct(
            Arrays.stream(plan.route()).mapToObj(plan.schedule()::training).distinct().toList()));
    return new FaultSchedule() {
      private volatile boolean checking;

      @Override
      public void commanded(int[] states) {
        checking =
            checks.contains(IntBuffer.wrap(plan.settings().surface().order().fromWire(states)));
      }

      /** Listed faults pass over the check slots, so that check_slots does not move them. */
      @Override
      public boolean strikes(Fault fault) {
        boolean byScript = (!checking || fault instanceof StageFault) && scripted.strikes(fault);
        boolean hit = random.strikes(fault) || byScript;
        if (hit) {
          struck.accept(fault);
        }
        return hit;
      }
    };
  }

  private static FaultSchedule counting(List<Strike> all, int session) {
    List<Strike> strikes = all.stream().filter(strike -> strike.session() == session).toList();
    if (strikes.isEmpty()) {
      return FaultSchedule.NONE;
    }
    Map<Fault, Long> opportunities = new ConcurrentHashMap<>();
    return fault -> {
      long opportunity = opportunities.merge(fault, 1L, Long::sum);
      return strikes.stream().anyMatch(strike -> strike.hits(fault, opportunity));
    };
  }

  private List<Strike> draw(Plan plan) {
    List<Fault> kinds =
        ALL.stream()
            .filter(
                fault -> !SCRIPTED_ONLY.contains(fault) && whyNot(fault, plan.settings()).isEmpty())
            .toList();
    SplittableRandom random = Seeds.stream(plan.settings().seed(), "faults");
    List<Strike> strikes = new ArrayList<>();
    for (int i = 0; i < drawn; i++) {
      Fault fault = kinds.get(random.nextInt(kinds.size()));
      int opportunities = fault instanceof StageFault ? plan.route().length : plan.allSnapshots();
      strikes.add(new Strike(fault, 1 + random.nextInt(opportunities), 1, 1));
    }
    return strikes;
  }

  /** How the sentence "it cannot happen" ends, if that is so on this bench. */
  private static Optional<String> whyNot(Fault fault, Settings settings) {
    if (fault instanceof StageFault stage) {
      return settings.geometry().hasMs2()
          ? Optional.of("to this driver's stage")
              .filter(why -> !stage.appliesTo(settings.stageKind()))
          : Optional.of("with ms2 = \"none\", which has no stage");
    }
    if (fault instanceof SurfaceFault surface) {
      return Optional.of("to this driver's surface")
          .filter(why -> !surface.appliesTo(settings.surface()));
    }
    return settings.analyser().isPresent()
        ? Optional.of("to an analyser").filter(why -> fault instanceof RadioFault)
        : Optional.of("to a radio").filter(why -> fault instanceof AnalyserFault);
  }
}
