/** The campaign file's settings and the plan made from them. Nothing here touches a device. */
@NullMarked
package dev.mislab.campaign.plan;

import org.jspecify.annotations.NullMarked;
