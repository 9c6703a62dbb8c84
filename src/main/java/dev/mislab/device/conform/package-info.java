/** Tests someone's surface firmware or capture service against its specification, rule by rule. */
@NullMarked
package dev.mislab.device.conform;

import org.jspecify.annotations.NullMarked;
