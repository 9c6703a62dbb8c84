package dev.mislab.sim.radio;

import dev.mislab.format.SettingsTable;
import java.time.Duration;

/**
 * The {@code radio_} keys of the {@code [sim]} table.
 *
 * @param delay how old the samples of a reply are
 * @param randomPhase whether each capture has a phase of its own, as without a shared oscillator
 * @param referenceSnrDb of the reference channel's entry after matched filtering
 */
public record RadioSimSettings(
    Duration delay, double carrierOffsetHz, boolean randomPhase, double referenceSnrDb) {

  public static RadioSimSettings read(SettingsTable sim) {
    return new RadioSimSettings(
        Duration.ofNanos(Math.round(1e6 * sim.number("radio_delay_ms", 0, 0, 5000))),
        sim.number("radio_offset_hz", 0, -1e9, 1e9),
        sim.flag("radio_random_phase", false),
        sim.number("radio_reference_snr_db", 30, -20, 120));
  }
}
