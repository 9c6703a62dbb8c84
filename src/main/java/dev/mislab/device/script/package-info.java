/** Devices as the functions of a user's program. firmware-protocol/devices.md has the protocol. */
@NullMarked
package dev.mislab.device.script;

import org.jspecify.annotations.NullMarked;
