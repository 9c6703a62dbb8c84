/** The keys and values of a TOML file, with errors that name their line. */
@NullMarked
package dev.mislab.model.settings;

import org.jspecify.annotations.NullMarked;
