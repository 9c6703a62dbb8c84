package dev.mislab.campaign.sim.analyser;

import dev.mislab.device.scpi.AnalyserSettings;
import dev.mislab.device.scpi.AnalyserSettings.Setting;
import dev.mislab.model.settings.SettingsTable;
import java.util.stream.IntStream;

/**
 * The keys of the {@code [sim]} table that need an analyser.
 *
 * @param dispersion how fast the phases of MS1's states and of MS2 turn with frequency; 1 is as
 *     fast as those of a length of line
 */
public record AnalyserSimSettings(AnalyserModel model, double dispersion) {
  // The sweep that the instrument has when it is switched on.
  static final double START_HZ = 5.15e9;
  static final double STOP_HZ = 5.875e9;
  static final int POINTS = 201;

  public static AnalyserSimSettings read(SettingsTable sim) {
    return new AnalyserSimSettings(
        sim.choice("analyser_model", AnalyserModel.PNA), sim.number("dispersion", 1, 0, 20));
  }

  /** What the emulator sweeps once it has been given these settings. */
  public static double[] frequenciesHz(AnalyserSettings settings) {
    double stopHz = settings.given().getOrDefault(Setting.STOP_HZ, STOP_HZ);
    double startHz = settings.given().getOrDefault(Setting.START_HZ, Math.min(START_HZ, stopHz));
    double points = settings.given().getOrDefault(Setting.POINTS, (double) POINTS);
    return evenly(startHz, Math.max(startHz, stopHz), (int) points);
  }

  static double[] evenly(double startHz, double stopHz, int points) {
    double stepHz = (stopHz - startHz) / Math.max(1, points - 1);
    return IntStream.range(0, points).mapToDouble(f -> startHz + f * stepHz).toArray();
  }
}
