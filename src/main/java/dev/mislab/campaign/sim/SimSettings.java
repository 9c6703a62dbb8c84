package dev.mislab.campaign.sim;

import dev.mislab.base.TimeScale;
import dev.mislab.campaign.plan.Settings;
import dev.mislab.campaign.sim.analyser.AnalyserSimSettings;
import dev.mislab.campaign.sim.radio.RadioSimSettings;
import dev.mislab.campaign.sim.scene.SceneSettings;
import dev.mislab.campaign.sim.stage.StageSimSettings;
import dev.mislab.campaign.sim.surface.SurfaceSimSettings;
import dev.mislab.model.SurfaceKind;
import dev.mislab.model.settings.SettingsTable;
import java.util.Optional;

/** The {@code [sim]} section. */
public record SimSettings(
    TimeScale timeScale,
    SceneSettings scene,
    StageSimSettings stage,
    SurfaceSimSettings surface,
    RadioSimSettings radio,
    Optional<AnalyserSimSettings> analyser,
    FaultScript faults) {

  public static SimSettings read(SettingsTable sim, Settings settings) {
    SceneSettings scene = SceneSettings.read(sim, settings.kind().orElse(SurfaceKind.TRANSMISSIVE));
    scene.requireFits(
        settings.geometry(),
        1 << settings.phaseBits(),
        settings.pitchMm(),
        SimRig.carrierHz(settings),
        settings.rx(),
        settings.tx());
    RadioSimSettings radio = RadioSimSettings.read(sim);
    radio.requireFits(sim, settings.radio().channels());
    return new SimSettings(
        new TimeScale(sim.number("time_scale", 1, 0, 100)),
        scene,
        StageSimSettings.read(sim),
        SurfaceSimSettings.read(sim),
        radio,
        settings.analyser().map(unused -> AnalyserSimSettings.read(sim)),
        FaultScript.read(sim, settings));
  }
}
