/** A surface on a serial line or a TCP socket. */
@NullMarked
package dev.mislab.device.line;

import org.jspecify.annotations.NullMarked;
