package dev.mislab.campaign.plan;

import dev.mislab.base.Finding;
import dev.mislab.base.Text;
import java.util.Optional;

/** Says when {@code vary = true} would give a better estimate in the same time. */
public final class VaryAdvice {
  private static final String ADVICE_CODE = "vary_advised";
  private static final String REMEDY = "set vary = true under [training], which takes no more time";

  /** With this many slots for each element, what the model lacks shows in the residual. */
  private static final int AMPLE_SLOTS_PER_ELEMENT = 2;

  private VaryAdvice() {}

  /** From the plan alone. A user's own pattern file is taken to be deliberate. */
  public static Optional<Finding> of(Plan plan) {
    int slots = plan.patterns().slots();
    int elements = plan.patterns().elements();
    if (!canVary(plan)
        || plan.settings().training().patternFile().isPresent()
        || slots >= AMPLE_SLOTS_PER_ELEMENT * elements) {
      return Optional.empty();
    }
    return Optional.of(
        Finding.note(
            ADVICE_CODE,
            Text.format(
                "every position has the same %s for %d elements, so the fit can learn little of a real surface's coupling or states%s; %s",
                Text.count(slots, "pattern"),
                elements,
                slots < elements ? ", and it tells the elements apart less well than it could" : "",
                REMEDY)));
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
