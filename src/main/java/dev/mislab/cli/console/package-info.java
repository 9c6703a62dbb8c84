/** What all commands share in speaking to the user: output, progress, errors and the log. */
@NullMarked
package dev.mislab.cli.console;

import org.jspecify.annotations.NullMarked;
