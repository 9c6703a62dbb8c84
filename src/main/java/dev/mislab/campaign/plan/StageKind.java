package dev.mislab.campaign.plan;

import dev.mislab.base.Text;
import dev.mislab.device.Stage;
import dev.mislab.device.grbl.GrblStage;
import dev.mislab.device.link.StageSettings;
import dev.mislab.device.zaber.ZaberStage;
import dev.mislab.model.settings.SettingsTable;
import java.util.function.Function;

/** The values of {@code [stage] driver}: each kind's driver, and what a plan must know about it. */
public enum StageKind {
  GRBL(GrblStage::new, /* negativeTravel= */ true, /* needsHoming= */ false),
  ZABER(ZaberStage::new, /* negativeTravel= */ false, /* needsHoming= */ true);

  @SuppressWarnings("ImmutableEnumChecker") // A constructor reference has no state.
  private final Function<StageSettings, Stage> driver;

  private final boolean negativeTravel;
  private final boolean needsHoming;

  StageKind(Function<StageSettings, Stage> driver, boolean negativeTravel, boolean needsHoming) {
    this.driver = driver;
    this.negativeTravel = negativeTravel;
    this.needsHoming = needsHoming;
  }

  public static StageKind read(SettingsTable stage) {
    StageKind kind = stage.choice("driver", GRBL);
    if (kind.needsHoming && !stage.flag("home", true)) {
      String name = kind.name().charAt(0) + Text.lower(kind.name().substring(1));
      throw stage.problem(
          "home", "a " + name + " stage refuses to move until it is homed; set it to true");
    }
    return kind;
  }

  /** A driver that is not yet connected. */
  public Stage newDriver(StageSettings settings) {
    return driver.apply(settings);
  }

  /** Whether machine coordinates run from 0 downwards after homing. */
  boolean hasNegativeTravel() {
    return negativeTravel;
  }
}
