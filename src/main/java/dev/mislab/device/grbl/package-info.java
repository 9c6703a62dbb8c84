/** The driver for GRBL 1.1, grblHAL and FluidNC controllers. */
@NullMarked
package dev.mislab.device.grbl;

import org.jspecify.annotations.NullMarked;
