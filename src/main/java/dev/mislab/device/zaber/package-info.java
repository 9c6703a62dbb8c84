/** The driver for Zaber stages that speak the ASCII protocol. */
@NullMarked
package dev.mislab.device.zaber;

import org.jspecify.annotations.NullMarked;
