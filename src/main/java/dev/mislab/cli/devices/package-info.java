/** The commands that serve, emulate or test a device. */
@NullMarked
package dev.mislab.cli.devices;

import org.jspecify.annotations.NullMarked;
