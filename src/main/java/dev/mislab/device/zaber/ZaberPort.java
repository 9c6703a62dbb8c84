package dev.mislab.device.zaber;

import dev.mislab.base.Text;
import dev.mislab.device.DeviceException;
import dev.mislab.device.link.LineLink;
import dev.mislab.device.link.ZaberAxisSettings;
import java.util.List;

/** One axis as an address: its commands, its settings and its warning flags. */
record ZaberPort(ZaberChannel channel, String letter, ZaberAxisSettings address) {
  /** The reply, which may be a rejection. */
  ZaberReply ask(String command) {
    return channel.request(address.device(), address.axis(), command);
  }

  ZaberReply askDevice(String command) {
    return channel.request(address.device(), 0, command);
  }

  void sendWithoutWaiting(String command) {
    channel.send(address.device(), address.axis(), command);
  }

  ZaberReply require(String command) {
    return accepted(command, ask(command));
  }

  long setting(String name) {
    return number(require("get " + name));
  }

  String deviceSetting(String name) {
    return accepted("get " + name, askDevice("get " + name)).data();
  }

  /** All flags. A reply shows only the most severe, which may hide one that matters more to us. */
  List<String> flags(ZaberReply reply) {
    if (!reply.hasFlags()) {
      return List.of();
    }
    String listed = require("warnings").data();
    if (!listed.matches("\\d\\d(?: [A-Z]{2})*")) {
      throw LineLink.garbled(listed);
    }
    List<String> words = List.of((listed + " " + reply.flag()).split(" ", -1));
    return words.stream().skip(1).distinct().toList();
  }

  DeviceException rejection(String command, ZaberReply reply) {
    return ZaberFailures.rejection(toString(), command, reply.data());
  }

  static long number(ZaberReply reply) {
    if (!reply.data().matches("-?\\d{1,15}")) {
      throw LineLink.garbled(reply.data());
    }
    return Long.parseLong(reply.data());
  }

  private ZaberReply accepted(String command, ZaberReply reply) {
    if (!reply.accepted()) {
      throw rejection(command, reply);
    }
    return reply;
  }

  @Override
  public String toString() {
    return Text.format(
        "the Zaber %s stage (device %d, axis %d)", letter, address.device(), address.axis());
  }
}
