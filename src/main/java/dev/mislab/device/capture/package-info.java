/** Both ends of the capture protocol, by which the controller gets IQ samples over HTTP. */
@NullMarked
package dev.mislab.device.capture;

import org.jspecify.annotations.NullMarked;
