/** The commands that prepare a campaign or drive the bench. */
@NullMarked
package dev.mislab.cli.measuring;

import org.jspecify.annotations.NullMarked;
