package dev.mislab.device;

import java.util.List;
import java.util.Map;

/**
 * What a device says of itself. It is stored with every run, so it holds no secrets.
 *
 * @param summary one line for people
 * @param simulated whether the device says it is an emulator
 * @param identity what must not change within a campaign, such as a serial number or a scale
 * @param details what is worth recording but may change, such as a boot id
 * @param warnings what the user should put right, each with its remedy
 */
public record DeviceDescription(
    String summary,
    boolean simulated,
    Map<String, String> identity,
    Map<String, String> details,
    List<String> warnings) {}
