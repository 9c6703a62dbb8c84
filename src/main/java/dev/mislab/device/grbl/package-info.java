/**
 * The driver for GRBL 1.1, grblHAL and FluidNC controllers.
 *
 * <p>A move asks for the status, sends one G53 move and a short dwell, and asks again. The move's
 * "ok" means only that it is queued; the dwell's comes once the motion has ended. The first status
 * catches a restart that printed no banner. A stop is a feed hold and then a reset, which keeps the
 * position. Homing ends only by a reset, which loses it.
 *
 * <p>Homing answers "ok" even if its cycle leaves an axis out. The evidence for each axis is
 * FluidNC's Homed message, grblHAL's mask of homed axes, or on GRBL 1.1 a changed count.
 *
 * <p>What is particular to the dialects follows FluidNC at commit e952f33f and grblHAL's core at
 * commit f80fc34: homing, travel, alarm numbers, and the states that bar a start.
 */
@NullMarked
package dev.mislab.device.grbl;

import org.jspecify.annotations.NullMarked;
