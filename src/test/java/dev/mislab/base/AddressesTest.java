package dev.mislab.base;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.HexFormat;
import org.junit.jupiter.api.Test;

class AddressesTest {
  @Test
  void aServerOnEveryInterfaceIsFoundOnLoopback() throws UnknownHostException {
    assertThat(Addresses.forClient("tcp", InetAddress.getByAddress(new byte[4]), 23))
        .isEqualTo(Addresses.forClient("tcp", InetAddress.getLoopbackAddress(), 23));
  }

  @Test
  void onlyAnIpv6AddressStandsInBrackets() throws UnknownHostException {
    assertThat(
            Addresses.forClient(
                "http",
                InetAddress.getByAddress(HexFormat.of().parseHex("00".repeat(15) + "01")),
                80))
        .isEqualTo("http://[0:0:0:0:0:0:0:1]:80");
    assertThat(Addresses.forClient("tcp", InetAddress.getByAddress(new byte[] {127, 0, 0, 2}), 23))
        .isEqualTo("tcp://127.0.0.2:23");
  }
}
