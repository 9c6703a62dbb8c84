package dev.mislab.campaign.instrument;

import static org.assertj.core.api.Assertions.assertThat;
import static org.mockito.ArgumentMatchers.any;
import static org.mockito.Mockito.mock;
import static org.mockito.Mockito.when;

import dev.mislab.base.Finding;
import dev.mislab.base.TimeScale;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.plan.Settings;
import dev.mislab.campaign.progress.RunMonitor;
import dev.mislab.device.DeviceDescription;
import dev.mislab.device.DeviceException;
import dev.mislab.device.Receiver;
import dev.mislab.device.Stage;
import dev.mislab.device.Surface;
import dev.mislab.model.settings.SettingsTable;
import dev.mislab.testing.CampaignText;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class PreflightCheckTest {
  @Test
  void aSurfaceThatFailsWhileTheRadioListensIsTheOneBlamed() throws IOException {
    var described = new DeviceDescription("mock", false, Map.of(), Map.of(), List.of());
    Stage stage = mock(Stage.class);
    Surface surface = mock(Surface.class);
    Receiver receiver = mock(Receiver.class);
    when(stage.connect()).thenReturn(described);
    when(surface.connect()).thenReturn(described);
    when(receiver.connect()).thenReturn(described);
    when(surface.apply(any())).thenThrow(new DeviceException(DeviceException.Recovery.NONE, "no"));
    String campaign = CampaignText.small().with("stage.home = false").toString();
    Plan plan = Plan.of(Settings.read(SettingsTable.parse(campaign)));
    Devices devices =
        new Devices(
            stage, surface, receiver, TimeScale.REAL, TimeScale.REAL, at -> {}, states -> {});

    try (var instruments = new Instruments(plan, devices, RunMonitor.unwatched(), 1)) {
      assertThat(instruments.perform(new PreflightCheck()).findings())
          .containsExactly(Finding.error("device_fault", "surface: no"));
    }
  }
}
