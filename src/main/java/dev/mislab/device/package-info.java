/** The three device interfaces and their failures. */
@NullMarked
package dev.mislab.device;

import org.jspecify.annotations.NullMarked;
