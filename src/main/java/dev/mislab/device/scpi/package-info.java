/** A vector network analyser that takes SCPI commands on a socket. */
@NullMarked
package dev.mislab.device.scpi;

import org.jspecify.annotations.NullMarked;
