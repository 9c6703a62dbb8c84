/** The driver for MS1, which speaks firmware-protocol/surface.md over MQTT. */
@NullMarked
package dev.mislab.device.mqtt;

import org.jspecify.annotations.NullMarked;
