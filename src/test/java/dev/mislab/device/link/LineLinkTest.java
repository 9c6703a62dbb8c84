package dev.mislab.device.link;

import static dev.mislab.device.StageContract.assertFails;
import static org.assertj.core.api.Assertions.assertThat;

import com.fazecast.jSerialComm.SerialPort;
import dev.mislab.base.Deadline;
import dev.mislab.campaign.sim.stage.StageRig;
import dev.mislab.device.DeviceException.Recovery;
import dev.mislab.device.link.LineLink.Splitter;
import dev.mislab.model.settings.SettingsTable;
import dev.mislab.testing.PseudoTerminal;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.Size;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LineLinkTest {
  private static final StageSettings DEFAULTS = StageSettings.read(SettingsTable.parse(""));

  @TempDir private Path folder;

  @Test
  void aPortInUseIsNamed() throws IOException {
    try (StageRig rig = new StageRig("", StageRig.TRAVEL, 0);
        PseudoTerminal terminal = PseudoTerminal.bridgedTo(rig.settings().port(), folder);
        LineLink holder = new LineLink(DEFAULTS.withPort(terminal.path()), false)) {
      assertFails(
          () -> new LineLink(DEFAULTS.withPort(terminal.path()), false),
          Recovery.RECONNECT,
          "in use");
    }
  }

  @Test
  void aFileIsNotASerialPort() throws IOException {
    Path file = Files.writeString(folder.resolve("notes.txt"), "kept");
    assertFails(
        () -> new LineLink(DEFAULTS.withPort(file.toString()), false).close(),
        Recovery.RECONNECT,
        "as a serial port");
    assertThat(file).hasContent("kept");
  }

  @Test
  void errorNumbersAreExplainedForEachSystem() {
    assertThat(SerialTransport.refusal("stage", "/dev/ttyUSB0", 13, false))
        .hasMessageContainingAll("no permission", "dialout");
    assertThat(SerialTransport.refusal("stage", "COM3", 5, true)).hasMessageContaining("in use");
  }

  @Test
  void aWriteHasATimeOutOnWindows() {
    assertThat(SerialTransport.timeoutMode(true))
        .isEqualTo(SerialTransport.timeoutMode(false) + SerialPort.TIMEOUT_WRITE_BLOCKING);
  }

  @Test
  void linesThatCameBeforeAHangUpAreStillRead() throws IOException {
    try (ServerSocket server = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
        LineLink link =
            new LineLink(DEFAULTS.withPort("tcp://127.0.0.1:" + server.getLocalPort()), false)) {
      try (Socket device = server.accept()) {
        device.getOutputStream().write("\r\nALARM:1\r\nhalf".getBytes(StandardCharsets.US_ASCII));
      }
      Deadline deadline = Deadline.after(Duration.ofMinutes(1));
      assertThat(link.nextLine(deadline)).contains("ALARM:1");
      assertFails(() -> link.nextLine(deadline), Recovery.RECONNECT, "lost the stage controller");
      assertFails(() -> link.nextLine(deadline), Recovery.RECONNECT, "lost the stage controller");
    }
  }

  @Test
  void noPieceOfAnOverlongLinePassesForAReply() {

    List<String> lines = new ArrayList<>();
    new Splitter(lines::add).accept("x".repeat(Splitter.MAX_LENGTH) + "ok\n");
    assertThat(lines).hasSize(2).allMatch(line -> line.indexOf(LineLink.UNREADABLE) >= 0);
  }

  @Property(seed = "1")
  void linesArePrintableAndDoNotDependOnHowBytesArrive(@ForAll @Size(max = 3000) byte[] bytes) {
    List<String> whole = new ArrayList<>();
    new Splitter(whole::add).accept(new String(bytes, StandardCharsets.ISO_8859_1));
    List<String> piecemeal = new ArrayList<>();
    Splitter splitter = new Splitter(piecemeal::add);
    for (byte next : bytes) {
      splitter.accept(Character.toString(next & 0xFF));
    }
    assertThat(piecemeal).isEqualTo(whole).allMatch(line -> line.matches("[ -~\uFFFD]{1,1024}"));
  }
}
