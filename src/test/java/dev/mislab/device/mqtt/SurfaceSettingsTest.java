package dev.mislab.device.mqtt;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.mislab.base.InputException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SurfaceSettingsTest {
  @ParameterizedTest
  @CsvSource({
    "SIM, sim",
    "tcp://Lab, tcp://lab:1883",
    "mqtts://lab/, ssl://lab:8883",
    "mqtt://[::1]:99, tcp://[::1]:99"
  })
  void acceptsTheUsualFormsOfAnAddress(String typed, String meant) {
    assertThat(SurfaceBench.settings("broker = '" + typed + "'").broker()).isEqualTo(meant);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "tcp://ann:hunter2@lab",
        "ann:hunter2@lab",
        "tcp://ann:hunter2",
        "tcp://lab?password=hunter2",
        "tcp://lab/hunter2",
        "ws://hunter2",
        "tcp://hunter2:70000",
        "tcp://:1883"
      })
  void refusesOtherAddressesWithoutRepeatingThem(String address) {
    assertThatThrownBy(() -> SurfaceBench.settings("broker = '" + address + "'"))
        .isInstanceOf(InputException.class)
        .hasMessageContaining("broker")
        .hasMessageNotContaining("hunter2")
        .hasNoCause();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "a/b",
        "#",
        "+",
        "a.b",
        "$SYS",
        "a b",
        "*",
        "abcdefghijklmnopqrstuvwxyz0123456"
      })
  void refusesANameThatWouldNotStayTextInATopic(String device) {
    assertThatThrownBy(() -> SurfaceBench.settings("device = '" + device + "'"))
        .hasMessageContaining("cannot name a surface");
  }

  @Test
  void refusesSettingsThatWouldSilentlyDoNothing() {
    assertThatThrownBy(() -> SurfaceBench.settings("broker = 'tcp://lab'\nca_file = 'ca.pem'"))
        .hasMessageContaining("ssl://");
    assertThatThrownBy(() -> SurfaceBench.settings("password_file = 'secret'"))
        .hasMessageContaining("needs a username");
    assertThatThrownBy(() -> SurfaceBench.settings("timeout_ms = 0"))
        .hasMessageContaining("at least 1");
  }
}
