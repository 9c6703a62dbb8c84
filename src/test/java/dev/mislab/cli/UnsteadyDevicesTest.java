package dev.mislab.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.api.bench.OutsideRig;
import dev.mislab.api.bench.Setup;
import dev.mislab.base.Finding;
import dev.mislab.base.TimeScale;
import dev.mislab.campaign.progress.Role;
import dev.mislab.campaign.sim.SimRig;
import dev.mislab.campaign.sim.surface.Hardware;
import dev.mislab.campaign.sim.surface.SurfaceEmulator;
import dev.mislab.campaign.sim.surface.SurfaceSimSettings;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.device.Capture;
import dev.mislab.device.capture.CaptureClient;
import dev.mislab.device.capture.CaptureServer;
import dev.mislab.device.capture.RadioSettings;
import dev.mislab.device.capture.SampleSource;
import dev.mislab.device.capture.ServiceDescription;
import dev.mislab.device.mqtt.SurfaceSettings;
import dev.mislab.math.Complex;
import dev.mislab.math.IqBlock;
import dev.mislab.model.GridSize;
import dev.mislab.model.settings.SettingsTable;
import dev.mislab.testing.CampaignText;
import dev.mislab.testing.Mosquitto;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Devices that give plausible answers, and must not be believed. */
class UnsteadyDevicesTest {
  private static final CampaignText SMALL =
      CampaignText.small().with("stage.settle_ms = 0", "radio.rx = 2", "radio.tx = 2");

  @TempDir Path temp;

  @Test
  void aSecondBoardOfTheSameNameStopsTheRunAndSpoilsIt() throws IOException {
    AtomicInteger captures = new AtomicInteger();
    List<SurfaceEmulator> second = new CopyOnWriteArrayList<>();
    try (Mosquitto broker = Mosquitto.start(temp, Mosquitto.Option.NO_DELAY);
        OutsideRig outside = OutsideRig.start(SMALL, broker);
        CaptureServer radio =
            relay(
                outside.rig(),
                iq -> {
                  if (captures.incrementAndGet() == 80) {
                    second.add(
                        SurfaceEmulator.attach(
                            SurfaceSettings.read(SettingsTable.parse(""))
                                .withBroker(broker.address()),
                            new Hardware(
                                SurfaceSimSettings.read(SettingsTable.parse("")),
                                new GridSize(4, 4),
                                Setup.parse(SMALL.toString()).settings().phaseBits(),
                                TimeScale.INSTANT,
                                fault -> false)));
                  }
                })) {
      Path file =
          outside
              .campaign()
              .with("radio.service = '" + radio.address() + "'", "surface.timeout_ms = 1000")
              .writeTo(temp.resolve("c.toml"));
      Cli run = Cli.run("run", file, "--out", temp.resolve("run"));
      second.forEach(SurfaceEmulator::close);

      assertThat(run.exitCode()).isEqualTo(3);
      assertThat(run.err()).contains("two boards answer in turn");
      assertThat(RunFolder.open(temp.resolve("run")).findings())
          .filteredOn(Finding::isError)
          .extracting(Finding::code)
          .containsExactly("two_surfaces");
    }
  }

  @Test
  void repeatedRestartsReachTheResult() throws IOException {
    Path file =
        SMALL
            .with(
                "surface.timeout_ms = 500",
                "sim.faults = [{kind = 'surface_reboot', at = 50}, {kind = 'surface_reboot', at = 90}]")
            .writeTo(temp.resolve("c.toml"));

    assertThat(Cli.json("run", file, "--out", temp.resolve("run")).findValuesAsText("code"))
        .contains("surface_restarted")
        .doesNotContain("two_surfaces");
  }

  @ParameterizedTest
  @CsvSource({"25, 0.5, true", "25, 0, false"})
  void checkNamesAutomaticGain(double snrDb, double grip, boolean named) throws IOException {
    CampaignText campaign = SMALL.with("sim.snr_db = " + snrDb);
    try (Mosquitto broker = Mosquitto.start(temp, Mosquitto.Option.NO_DELAY);
        OutsideRig outside = OutsideRig.start(campaign, broker);
        CaptureServer radio = relay(outside.rig(), iq -> level(iq, grip))) {
      Path file =
          outside
              .campaign()
              .with("radio.service = '" + radio.address() + "'")
              .writeTo(temp.resolve("c.toml"));
      Cli check = Cli.run("check", file, "--json");

      assertThat(check.parsed().findValuesAsText("code").contains("automatic_gain"))
          .as(check.out())
          .isEqualTo(named);
      assertThat(check.exitCode() != 0).isEqualTo(named);
    }
  }

  /** Brings each channel to one level, as a share {@code grip} of the way in dB. */
  private static void level(IqBlock iq, double grip) {
    for (int c = 0; c < iq.channels(); c++) {
      double power = 0;
      for (int i = 0; i < iq.samples(); i++) {
        power += new Complex(iq.re(i, c), iq.im(i, c)).power() / iq.samples();
      }
      double gain = Math.pow(1e-3 / power, grip / 2);
      for (int i = 0; i < iq.samples(); i++) {
        iq.set(i, c, gain * iq.re(i, c), gain * iq.im(i, c));
      }
    }
  }

  /** Serves the rig's radio again, with a step on each block. */
  private static CaptureServer relay(SimRig rig, Consumer<IqBlock> step) {
    CaptureClient client =
        new CaptureClient(
            RadioSettings.read(SettingsTable.parse("rx = 2\ntx = 2"))
                .withService(rig.address(Role.RADIO).orElseThrow()));
    client.connect();
    SampleSource source =
        new SampleSource() {
          @Override
          public ServiceDescription describe() {
            return new ServiceDescription(
                "relay",
                2,
                1e6,
                OptionalDouble.empty(),
                1 << 20,
                ServiceDescription.Freshness.TIMED,
                true,
                "boot",
                "1",
                0);
          }

          @Override
          public Block capture(String requestId, int samples) {
            Capture capture = client.capture(requestId, samples);
            step.accept(capture.iq());
            return new Block(capture.iq(), "boot", "1", capture.firstSampleIndex(), false);
          }
        };
    return new CaptureServer(
        source, Optional.empty(), new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
  }
}
