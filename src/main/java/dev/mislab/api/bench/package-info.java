/**
 * Picks real or simulated devices and runs whole sessions, for the commands and the Java API alike.
 */
@NullMarked
package dev.mislab.api.bench;

import org.jspecify.annotations.NullMarked;
