package dev.mislab.device.mqtt;

/** The MQTT topics of one surface. */
public record Topics(String device) {
  public String description() {
    return named("description");
  }

  public String status() {
    return named("status");
  }

  public String command() {
    return named("command");
  }

  public String ack() {
    return named("ack");
  }

  /** Where controllers ask each other whether they are alive. */
  String presence() {
    return named("presence");
  }

  /** The MQTT client id of the surface itself. */
  public String clientId() {
    return "mislab-surface-" + device;
  }

  private String named(String leaf) {
    return "mislab/" + device + "/" + leaf;
  }
}
