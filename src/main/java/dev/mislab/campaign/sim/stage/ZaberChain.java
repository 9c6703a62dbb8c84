package dev.mislab.campaign.sim.stage;

import dev.mislab.base.Text;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The Zaber ASCII protocol for a chain of devices: addresses, ids, checksums and alerts. */
final class ZaberChain implements Cable.Controller {
  private static final int LONGEST_COMMAND = 80;
  private static final Pattern COMMAND =
      Pattern.compile(
          "/(?:(\\d{1,2})\\b *(?:(\\d)\\b *(?:(\\d{1,2})\\b *)?)?)?([^:]*)(?::(\\p{XDigit}{2}))?");

  private final StageEmulator bench;

  private final List<ZaberMotor> connected;
  private final ZaberCommands commands;
  private final StringBuilder line = new StringBuilder();

  ZaberChain(StageEmulator bench) {
    this.bench = bench;
    List<ZaberMotor> motors =
        List.of(new ZaberMotor(bench, 0, this::alert), new ZaberMotor(bench, 1, this::alert));

    connected = bench.has(StageFault.STAGE_MISSING_DEVICE) ? motors.subList(0, 1) : motors;
    if (bench.has(StageFault.STAGE_WL_AT_START)) {
      motors.get(1).raise("WL");
    }
    if (bench.has(StageFault.STAGE_CRITICAL_AT_START)) {
      motors.get(1).raise("FF");
    }
    commands = new ZaberCommands(bench, motors);
  }

  @Override
  public void opened() {
    line.setLength(0);
  }

  @Override
  public void received(char next) {
    if (next == '\r' || next == '\n') {
      if (line.length() < LONGEST_COMMAND) {
        dispatch(line.toString());
      }
      line.setLength(0);
    } else if (line.length() < LONGEST_COMMAND) {
      line.append(next);
    }
  }

  private void dispatch(String text) {
    Matcher command = COMMAND.matcher(text);
    if (!command.matches()) {
      return;
    }
    boolean summed = command.group(5) != null;
    if (summed && !withChecksum(text.substring(0, command.end(4))).equalsIgnoreCase(text)) {
      return;
    }
    int device = number(command.group(1));
    int axis = number(command.group(2));
    String id = command.group(3) == null ? "" : Text.format("%02d ", number(command.group(3)));
    for (int address : connected.stream().map(m -> m.address.device()).distinct().toList()) {
      if ((device == 0 || device == address) && !commands.misses(address, device == 0)) {
        String answer = answer(address, axis, command.group(4).strip());
        String reply = Text.format("@%02d %d %s%s", address, axis, id, answer);
        bench.cable.sendLine(summed ? withChecksum(reply) : reply);
      }
    }
  }

  private String answer(int device, int axis, String command) {
    List<ZaberMotor> addressed =
        connected.stream()
            .filter(m -> m.address.device() == device)
            .filter(m -> axis == 0 || m.address.axis() == axis)
            .toList();
    try {
      String data = commands.run(addressed, axis == 0, command);
      return "OK " + status(addressed) + " " + data;
    } catch (ZaberCommands.Rejected rejected) {
      return "RJ " + status(addressed) + " " + rejected.getMessage();
    }
  }

  /** Alerts are on, as other software tends to leave them. */
  private void alert(ZaberMotor motor) {
    String from = Text.format("!%02d %d ", motor.address.device(), motor.address.axis());
    bench.cable.sendLine(from + status(List.of(motor)));
  }

  private static String status(List<ZaberMotor> addressed) {
    boolean busy = addressed.stream().anyMatch(ZaberMotor::isBusy);
    return (busy ? "BUSY " : "IDLE ")
        + ZaberMotor.flagsOf(addressed).stream().findFirst().orElse("--");
  }

  private static String withChecksum(String text) {
    int sum = text.substring(1).chars().sum();
    return text + Text.format(":%02X", (256 - sum % 256) % 256);
  }

  private static int number(@Nullable String digits) {
    return digits == null ? 0 : Integer.parseInt(digits);
  }
}
