package dev.mislab.model.arrays;

import dev.mislab.model.ColumnMajor;
import dev.mislab.model.GridSize;
import dev.mislab.model.tables.PatternUnit;
import java.util.Optional;

/**
 * What the user says of an array file that the file does not say itself.
 *
 * @param struct the struct that holds the arrays, where there are several
 */
public record ArrayReading(
    Optional<GridSize> ms1,
    Optional<GridSize> ms2,
    Optional<String> struct,
    Optional<PatternUnit> unit,
    Optional<Integer> phaseBits,
    Optional<ColumnMajor> columnMajor) {}
