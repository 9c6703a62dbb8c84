package dev.mislab.campaign.plan;

import dev.mislab.base.Finding;
import dev.mislab.base.Text;
import java.util.Optional;

/** Says when {@code vary = true}, or more slots, would give a better estimate of a real surface. */
public final class VaryAdvice {
  private static final String ADVICE_CODE = "vary_advised";
  private static final String REMEDY = "set vary = true under [training], which takes no more time";

  /** With this many slots for each element, what the model lacks shows in the residual. */
  private static final int AMPLE_SLOTS_PER_ELEMENT = 2;

  /**
   * A fit of the coupling needs about so many entries of Y, under distinct patterns, for each
   * unknown.
   */
  private static final int ENTRIES_PER_UNKNOWN = 4;

  /** About how many unknowns the coupling adds to those of G and H. */
  private static final int COUPLING_TAPS = 80;

  private VaryAdvice() {}

  /** From the plan alone. A user's own pattern file is taken to be deliberate. */
  public static Optional<Finding> of(Plan plan) {
    int slots = plan.patterns().slots();
    int elements = plan.patterns().elements();
    if (!canVary(plan)
        || plan.settings().training().patternFile().isPresent()
        || slots >= AMPLE_SLOTS_PER_ELEMENT * elements) {
      return forCoupling(plan);
    }
    return Optional.of(
        Finding.note(
            ADVICE_CODE,
            "every position has the same %s for %d elements, so the fit can learn little of a real surface's coupling or states%s; %s",
            Text.count(slots, "pattern"),
            elements,
            slots < elements ? ", and it tells the elements apart less well than it could" : "",
            REMEDY));
  }

  /**
   * The simulator's surface does not couple unless asked to, so its plans need not allow for that.
   */
  private static Optional<Finding> forCoupling(Plan plan) {
    Settings settings = plan.settings();
    int unknowns = (settings.rx() + settings.tx()) * plan.patterns().elements() + COUPLING_TAPS;
    int patterns =
        Math.max(
            2 * plan.patterns().elements(),
            ENTRIES_PER_UNKNOWN * unknowns / settings.rx() / settings.tx());
    int sets = plan.schedule().varies() ? plan.route().length : 1;
    if (plan.patterns().slots() * sets >= patterns
        || (settings.usesSimulator() && settings.kind().isEmpty())) {
      return Optional.empty();
    }
    return Optional.of(
        Finding.note(
            "slots_advised",
            Text.format(
                "to learn how the elements couple, the fit needs about %d different patterns, and this plan has %d; %s",
                patterns,
                plan.patterns().slots() * sets,
                canVary(plan) && settings.training().patternFile().isEmpty()
                    ? REMEDY
                    : Text.format("measure at least %d slots", (patterns + sets - 1) / sets))));
  }

  /** For radios whose phase changes with every snapshot. */
  public static Optional<Finding> forRandomPhase(Plan plan) {
    return canVary(plan)
        ? Optional.of(
            Finding.note(
                ADVICE_CODE,
                "if the radios cannot be locked, varied patterns let the fit find each snapshot's phase; "
                    + REMEDY))
        : Optional.empty();
  }

  private static boolean canVary(Plan plan) {
    return !plan.schedule().varies() && plan.route().length > 1 && Scheduler.hasRoomToVary(plan);
  }
}
