/**
 * The driver for Zaber stages that speak the ASCII protocol.
 *
 * <p>Flags and settings follow Zaber's motion library, the tables of the zproto library, and
 * excerpts of the ASCII manual. Those do not define action 1 of "tools gotolimit". The check for
 * lost steps expects it to keep the count, and tests that on the device by a deliberate miscount.
 */
@NullMarked
package dev.mislab.device.zaber;

import org.jspecify.annotations.NullMarked;
