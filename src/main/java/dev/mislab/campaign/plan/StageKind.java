package dev.mislab.campaign.plan;

import dev.mislab.device.Stage;
import dev.mislab.device.grbl.GrblStage;
import dev.mislab.device.link.StageSettings;
import dev.mislab.device.zaber.ZaberStage;
import dev.mislab.model.settings.SettingsTable;

/** The values of {@code [stage] driver}: each kind's driver, and what a plan must know about it. */
public enum StageKind {
  GRBL,
  ZABER;

  public static StageKind read(SettingsTable stage) {
    StageKind kind = stage.choice("driver", GRBL);
    if (kind == ZABER && !stage.flag("home", true)) {
      throw stage.problem(
          "home", "a Zaber stage refuses to move until it is homed; set it to true");
    }
    return kind;
  }

  /** A driver that is not yet connected. */
  public Stage newDriver(StageSettings settings) {
    return switch (this) {
      case GRBL -> new GrblStage(settings);
      case ZABER -> new ZaberStage(settings);
    };
  }

  /** Whether machine coordinates run from 0 downwards after homing. */
  boolean hasNegativeTravel() {
    return this == GRBL;
  }
}
