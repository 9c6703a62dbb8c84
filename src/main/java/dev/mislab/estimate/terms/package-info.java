/** The kinds of D and the terms, such as drift and leakage. Each is one class. */
@NullMarked
package dev.mislab.estimate.terms;

import org.jspecify.annotations.NullMarked;
