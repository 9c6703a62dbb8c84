/**
 * The sources of the real capture service: a GNU Radio stream and a SigMF recording.
 *
 * <p>A backlog, samples lost with no tag and a slow crystal all make samples arrive later than
 * their count predicts. A backlog grows, drains or overflows, while the delay from a loss stays
 * level. Until it can tell which it is, the service waits the delay out, and answers 503 if that
 * would take over 3 s. A delay that stays within 10 ms for 8 s counts as a loss, and begins a new
 * stream. The computer's clock is read only at a stream's first rx_time tag, so setting it does no
 * harm, and a crystal may be off by 1000 ppm.
 */
@NullMarked
package dev.mislab.device.captureservice;

import org.jspecify.annotations.NullMarked;
