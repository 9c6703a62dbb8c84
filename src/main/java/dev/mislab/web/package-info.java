/** The live page of a running campaign. */
@NullMarked
package dev.mislab.web;

import org.jspecify.annotations.NullMarked;
