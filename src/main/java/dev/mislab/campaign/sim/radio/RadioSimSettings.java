package dev.mislab.campaign.sim.radio;

import dev.mislab.base.Text;
import dev.mislab.model.settings.SettingsTable;
import java.time.Duration;
import java.util.Arrays;

/**
 * The {@code radio_} keys of the {@code [sim]} table.
 *
 * @param delay how old the samples of a reply are
 * @param randomPhase whether each capture has a phase of its own, as without a shared oscillator
 * @param referenceSnrDb of the reference channel's entry after matched filtering
 * @param channelDelaysNs a fixed delay for each channel, or none
 * @param droopDb the filters' loss at 3/8 of the sample rate from the carrier, the outermost tone
 * @param clockPpm how much faster the transmitter's sample clock is than the receiver's
 * @param crystalsPpm the errors of the transmitter's and the receiver's crystal; none if locked
 * @param crystalWanderPpm how far each of those errors swings to either side
 */
public record RadioSimSettings(
    Duration delay,
    double carrierOffsetHz,
    boolean randomPhase,
    double referenceSnrDb,
    double[] channelDelaysNs,
    double droopDb,
    double clockPpm,
    boolean swapIq,
    double[] crystalsPpm,
    double crystalWanderPpm) {
  private static final double LARGEST_CRYSTAL_PPM = 1000;

  private static final String DELAYS_KEY = "radio_channel_delay_ns";

  public static RadioSimSettings read(SettingsTable sim) {
    double[] crystalsPpm = sim.numbers("radio_crystals_ppm", 2).orElse(new double[0]);
    if (Arrays.stream(crystalsPpm).anyMatch(ppm -> Math.abs(ppm) > LARGEST_CRYSTAL_PPM)) {
      throw sim.problem("radio_crystals_ppm", "must be two errors from -1000 to 1000");
    }
    double wanderPpm = sim.number("radio_crystal_wander_ppm", 0, 0, 100);
    if (wanderPpm > 0 && crystalsPpm.length == 0) {
      throw sim.problem("radio_crystal_wander_ppm", "needs radio_crystals_ppm, such as [10, -10]");
    }
    return new RadioSimSettings(
        Duration.ofNanos(Math.round(1e6 * sim.number("radio_delay_ms", 0, 0, 5000))),
        sim.number("radio_offset_hz", 0, -1e9, 1e9),
        sim.flag("radio_random_phase", false),
        sim.number("radio_reference_snr_db", 30, -20, 120),
        sim.numbers(DELAYS_KEY, -1).orElse(new double[0]),
        sim.number("radio_droop_db", 0, 0, 40),
        sim.number("radio_clock_ppm", 0, -1000, 1000),
        sim.flag("radio_swap_iq", false),
        crystalsPpm,
        wanderPpm);
  }

  /** Whether each radio has a crystal of its own. */
  boolean isFreeRunning() {
    return crystalsPpm.length > 0;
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
