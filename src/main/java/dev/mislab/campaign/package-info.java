/** The procedures that the instruments carry out, such as the campaign itself. */
@NullMarked
package dev.mislab.campaign;

import org.jspecify.annotations.NullMarked;
