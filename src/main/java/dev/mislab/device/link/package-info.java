/** What both stage drivers share: their settings, and a line link over a serial port or TCP. */
@NullMarked
package dev.mislab.device.link;

import org.jspecify.annotations.NullMarked;
