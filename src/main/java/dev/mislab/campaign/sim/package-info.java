/** The simulated rig: three emulated devices behind their wire protocols, in one room. */
@NullMarked
package dev.mislab.campaign.sim;

import org.jspecify.annotations.NullMarked;
