/** The two solvers and their starts. They work on any term without knowing it. */
@NullMarked
package dev.mislab.estimate.solver;

import org.jspecify.annotations.NullMarked;
