/** What a running procedure says of itself, and how it is paused or stopped. */
@NullMarked
package dev.mislab.campaign.progress;

import org.jspecify.annotations.NullMarked;
