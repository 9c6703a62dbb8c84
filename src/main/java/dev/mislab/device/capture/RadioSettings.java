package dev.mislab.device.capture;

import dev.mislab.base.Addresses;
import dev.mislab.base.InputException;
import dev.mislab.base.Limits;
import dev.mislab.base.Text;
import dev.mislab.math.IqBlock;
import dev.mislab.model.Pilots;
import dev.mislab.model.settings.SettingsTable;
import dev.mislab.model.signal.CaptureLayout;
import dev.mislab.model.signal.PilotReceiver;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import java.util.OptionalInt;

/**
 * The {@code [radio]} table.
 *
 * @param service "sim", or the address of a capture service
 * @param averagesWhenRemote whether sync frames would enter Y if the service were an address
 * @param timeout how long a reply may take, beyond the length of its samples
 */
public record RadioSettings(
    String service,
    CaptureLayout layout,
    boolean averagesWhenRemote,
    double carrierHz,
    Optional<Path> tokenFile,
    Duration timeout) {

  public static final String TOKEN_VARIABLE = "MISLAB_CAPTURE_TOKEN";

  public static final String AVERAGING_KEY = "average_sync_frames";
  private static final String SIMULATED = "sim";
  private static final int MOST_FRAMES = 4096;

  public static RadioSettings read(SettingsTable radio) {
    String service = radio.parsed("service", SIMULATED, RadioSettings::checkedService);
    CaptureLayout layout = readLayout(radio, service.equals(SIMULATED));
    double carrierHz = radio.number("carrier_hz", 5.8e9, 1e6, 1e12);
    Duration timeout = radio.millis("timeout_ms", 5000);
    if (timeout.toMillis() < 1) {
      throw radio.problem("timeout_ms", "must be at least 1");
    }
    boolean remote = layout.averagesSyncFrames() || !radio.has(AVERAGING_KEY);
    return new RadioSettings(service, layout, remote, carrierHz, radio.path("token_file"), timeout);
  }

  public boolean isSimulated() {
    return service.equals(SIMULATED);
  }

  public RadioSettings withService(String address) {
    return new RadioSettings(
        checkedService(address), layout, averagesWhenRemote, carrierHz, tokenFile, timeout);
  }

  public int rx() {
    return layout.rx();
  }

  public int tx() {
    return layout.tx();
  }

  /** The receive antennas, and the reference if there is one. */
  public int channels() {
    return layout.channels();
  }

  public double sampleRateHz() {
    return layout.sampleRateHz();
  }

  /** The samples of each channel in one snapshot. */
  public int captureSamples() {
    return layout.samples();
  }

  /** How long so many samples take to reach the antennas. */
  public Duration durationOf(int samples) {
    return Duration.ofNanos(Math.round(1e9 * samples / sampleRateHz()));
  }

  public PilotReceiver newReceiver() {
    return new PilotReceiver(layout, carrierHz);
  }

  private static CaptureLayout readLayout(SettingsTable radio, boolean simulated) {
    int tx = radio.integer("tx", 4, 1, Limits.ANTENNAS);
    int rx = radio.integer("rx", 8, 1, Limits.ANTENNAS);
    int reference = radio.integer("reference_channel", 0, 0, rx + 1);
    CaptureLayout layout =
        new CaptureLayout(
            new Pilots(tx),
            rx,
            reference == 0 ? OptionalInt.empty() : OptionalInt.of(reference - 1),
            radio.integer("frames", 1, 1, MOST_FRAMES),
            radio.integer(
                "sync_frames",
                CaptureLayout.defaultSyncFrames(rx, tx),
                CaptureLayout.FEWEST_SYNC_FRAMES,
                MOST_FRAMES),
            // The simulator fixes the SNR of Y. Averaging more frames there gains nothing: it only
            // stands for a weaker radio, whose pilot is harder to find and to check.
            radio.flag(AVERAGING_KEY, !simulated),
            radio.number("sample_rate_hz", 1e6, 1e3, 1e10));
    long bytes = (long) layout.samples() * layout.channels() * IqBlock.BYTES_PER_SAMPLE;
    if (bytes > CaptureProtocol.MAX_BLOCK_BYTES) {
      throw radio.problem(
          radio.has("frames") ? "frames" : "sync_frames",
          Text.format(
              "one snapshot would take %d MiB, and the limit is %d; use fewer frames",
              bytes >> 20, CaptureProtocol.MAX_BLOCK_BYTES >> 20));
    }
    return layout;
  }

  private static String checkedService(String text) {
    if (Text.lower(text).equals(SIMULATED)) {
      return SIMULATED;
    }
    String address = text.replaceFirst("/$", "");
    if (!Addresses.isPlain("http", address)) {
      // The text is not quoted, since a mistaken address may hold a token.
      throw new InputException(
          "must be \"sim\" or an address such as http://127.0.0.1:8750, with nothing after the port"
              + " and no user name (a token goes in token_file)");
    }
    return "http" + address.substring("http".length());
  }
}
