/** The simulated room and surface: the forward model, which shares no code with the estimators. */
@NullMarked
package dev.mislab.campaign.sim.scene;

import org.jspecify.annotations.NullMarked;
