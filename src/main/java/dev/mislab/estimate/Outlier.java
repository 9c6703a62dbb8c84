package dev.mislab.estimate;

/**
 * A snapshot that was left out of the fit. Both numbers count from 0.
 *
 * @param position the position of MS2, which is not the slab when only some were measured
 */
public record Outlier(int slot, int position) {}
