package dev.mislab.campaign.sim;

import dev.mislab.campaign.progress.Role;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Which devices a rig emulates, and where they listen.
 *
 * @param ports fixed ports; a device without one takes any that is free
 * @param outsideBroker a broker for the surface to join, in place of an embedded one
 * @param session which session of a run this is; it picks the noise and the faults
 */
public record RigOptions(
    Set<Role> devices,
    InetAddress host,
    Map<Role, Integer> ports,
    Optional<String> outsideBroker,
    int session,
    RigObserver observer) {

  /** On free loopback ports. */
  public static RigOptions local(Set<Role> devices, int session, RigObserver observer) {
    return new RigOptions(
        devices, InetAddress.getLoopbackAddress(), Map.of(), Optional.empty(), session, observer);
  }

  InetSocketAddress address(Role role) {
    return new InetSocketAddress(host, ports.getOrDefault(role, 0));
  }
}
