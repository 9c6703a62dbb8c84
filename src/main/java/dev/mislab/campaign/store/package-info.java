/** The run folder: its journal, manifest and raw data, and their verification and repair. */
@NullMarked
package dev.mislab.campaign.store;

import org.jspecify.annotations.NullMarked;
