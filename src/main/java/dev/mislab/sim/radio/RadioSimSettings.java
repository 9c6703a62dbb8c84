package dev.mislab.sim.radio;

import dev.mislab.base.Text;
import dev.mislab.format.SettingsTable;
import java.time.Duration;

/**
 * The {@code radio_} keys of the {@code [sim]} table.
 *
 * @param delay how old the samples of a reply are
 * @param randomPhase whether each capture has a phase of its own, as without a shared oscillator
 * @param referenceSnrDb of the reference channel's entry after matched filtering
 * @param channelDelaysNs a fixed delay for each channel, or none
 * @param droopDb the filters' loss at 3/8 of the sample rate from the carrier, the outermost tone
 * @param clockPpm how much faster the transmitter's sample clock is than the receiver's
 */
public record RadioSimSettings(
    Duration delay,
    double carrierOffsetHz,
    boolean randomPhase,
    double referenceSnrDb,
    double[] channelDelaysNs,
    double droopDb,
    double clockPpm,
    boolean swapIq) {

  private static final String DELAYS_KEY = "radio_channel_delay_ns";

  public static RadioSimSettings read(SettingsTable sim) {
    return new RadioSimSettings(
        Duration.ofNanos(Math.round(1e6 * sim.number("radio_delay_ms", 0, 0, 5000))),
        sim.number("radio_offset_hz", 0, -1e9, 1e9),
        sim.flag("radio_random_phase", false),
        sim.number("radio_reference_snr_db", 30, -20, 120),
        sim.numbers(DELAYS_KEY, -1).orElse(new double[0]),
        sim.number("radio_droop_db", 0, 0, 40),
        sim.number("radio_clock_ppm", 0, -1000, 1000),
        sim.flag("radio_swap_iq", false));
  }

  /** Refuses a list of delays that is not for this many channels. */
  public void requireFits(SettingsTable sim, int channels) {
    if (channelDelaysNs.length != 0 && channelDelaysNs.length != channels) {
      throw sim.problem(
          DELAYS_KEY,
          Text.format(
              "must have one delay for each receive channel, counting any reference: %d, not %d",
              channels, channelDelaysNs.length));
    }
  }
}
