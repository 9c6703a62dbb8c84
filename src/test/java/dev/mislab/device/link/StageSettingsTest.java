package dev.mislab.device.link;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.mislab.base.InputException;
import dev.mislab.campaign.plan.Settings;
import dev.mislab.model.settings.SettingsTable;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class StageSettingsTest {
  @ParameterizedTest
  @CsvSource({
    "SIM, true, false",
    "COM3, false, false",
    "/dev/serial/by-path/pci-0000:00:14.0-usb-0:2, false, false",
    "tcp://bridge.lab:23, false, true",
    "tcp://[::1]:23, false, true"
  })
  void tellsTheKindsOfPortApart(String port, boolean simulated, boolean tcp) {
    StageSettings settings = StageSettings.read(SettingsTable.parse("port = '" + port + "'"));
    assertThat(settings.isSimulated()).isEqualTo(simulated);
    assertThat(settings.tcpAddress().isPresent()).isEqualTo(tcp);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          port = ''                      | tcp://host:port
          port = 'bridge:23'             | tcp://host:port
          port = 'tcp://bridge'          | tcp://host:port
          port = 'tcp://bridge:99999'    | tcp://host:port
          port = 'http://bridge:80'      | tcp://host:port
          port = 'tcp://me:pw@bridge:23' | tcp://host:port
          zaber_y = [1, 1]               | same device and axis
          zaber_x = [1]                  | [device, axis]
          speed_mm_s = 0                 | speed_mm_s
          driver = 'zaber'; home = false | until it is homed
          """)
  void refusesWhatCannotWork(String toml, String remedy) {
    assertThatThrownBy(
            () -> Settings.read(SettingsTable.parse("[stage]\n" + toml.replace(";", "\n"))))
        .isInstanceOf(InputException.class)
        .hasMessageContaining(remedy);
  }
}
