/** Drives the three devices and checks each snapshot. It knows no run folder. */
@NullMarked
package dev.mislab.campaign.instrument;

import org.jspecify.annotations.NullMarked;
