package dev.mislab.campaign.sim.surface;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import dev.mislab.base.Deadline;
import dev.mislab.device.mqtt.Commands;
import dev.mislab.device.mqtt.Message;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.function.Consumer;

/** The firmware and its elements, with the faults that strike them. */
final class Board {
  private static final int SMALL_BUFFER_BYTES = 8192;
  private static final int FLOOD_COMMANDS = 2000;

  private final Hardware hardware;
  private final boolean smallBuffer;
  private final List<JsonNode> delayedAcks = new ArrayList<>();
  private Set<SurfaceFault> striking = Set.of();
  private JsonNode previousSet = MissingNode.getInstance();
  private Firmware firmware;
  private Deadline latched = Deadline.after(Duration.ZERO);

  Board(Hardware hardware) {
    this.hardware = hardware;
    smallBuffer = hardware.faults.strikes(SurfaceFault.SURFACE_SMALL_BUFFER);
    firmware = boot();
  }

  synchronized JsonNode description() {
    return firmware.description();
  }

  /** Handles a message, and returns the faults that struck, for those that concern the link. */
  synchronized Set<SurfaceFault> receive(Message message, Consumer<JsonNode> acknowledge) {
    // Reading the command is part of the board's own delay.
    latched = Deadline.after(hardware.latchDelay);
    if (smallBuffer && message.payload().length > SMALL_BUFFER_BYTES) {
      return Set.of();
    }
    JsonNode command = message.json();
    if (!command.equals(previousSet)) {
      delayedAcks.forEach(acknowledge);
      delayedAcks.clear();
    }
    if (!command.path("op").asText().equals("set")) {
      acknowledge.accept(firmware.handle(command));
      return Set.of();
    }
    firmware.decode(command.path("states")).ifPresent(hardware.faults::commanded);
    striking = hardware.faults.draw(SurfaceFault.class, fault -> !fault.standing());
    if (striking.contains(SurfaceFault.SURFACE_COMMAND_LOST)) {
      return Set.of();
    }
    set(command, acknowledge);
    previousSet = command;
    return striking;
  }

  private void set(JsonNode command, Consumer<JsonNode> acknowledge) {
    if (striking.contains(SurfaceFault.SURFACE_COMMAND_FLOOD)) {
      for (int seq = 1; seq <= FLOOD_COMMANDS; seq++) {
        acknowledge.accept(firmware.handle(new Commands("flood").query(seq)));
      }
    }
    JsonNode ack = firmware.handle(command);
    if (striking.contains(SurfaceFault.SURFACE_COMMAND_REPLAYED) && !previousSet.isMissingNode()) {
      delayedAcks.add(firmware.handle(previousSet));
    }
    if (striking.contains(SurfaceFault.SURFACE_REBOOT)) {
      firmware = boot(); // While the acknowledgement is on its way, so before any capture.
    }
    boolean late = striking.contains(SurfaceFault.SURFACE_ACK_LATE);
    if (late || striking.contains(SurfaceFault.SURFACE_ACK_DUPLICATE)) {
      delayedAcks.add(ack);
    }
    if (!late
        && !striking.contains(SurfaceFault.SURFACE_ACK_LOST)
        && !striking.contains(SurfaceFault.BROKER_RESTART)) {
      acknowledge.accept(ack);
    }
  }

  private Firmware boot() {
    hardware.elements.latch(new int[hardware.size.count()]);
    String boot = UUID.randomUUID().toString().substring(24);
    return new Firmware(hardware.size, hardware.phaseBits, boot, this::latch);
  }

  private int[] latch(int[] states) {
    latched.await();
    if (striking.contains(SurfaceFault.SURFACE_WRONG_LATCH)) {
      states[0] ^= 1;
    }
    hardware.elements.latch(states);
    return states;
  }
}
