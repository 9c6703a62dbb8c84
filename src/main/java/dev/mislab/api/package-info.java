/** The Java API. Its surface is listed in docs/java-api.md; everything else may change. */
@NullMarked
package dev.mislab.api;

import org.jspecify.annotations.NullMarked;
