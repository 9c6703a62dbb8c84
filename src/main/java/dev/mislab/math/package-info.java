/** Complex matrices, the measurement tensor and tuned kernels. */
@NullMarked
package dev.mislab.math;

import org.jspecify.annotations.NullMarked;
