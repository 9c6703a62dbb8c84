/** Settings, the plan, the runner and the run folder. */
@NullMarked
package dev.mislab.campaign;

import org.jspecify.annotations.NullMarked;
