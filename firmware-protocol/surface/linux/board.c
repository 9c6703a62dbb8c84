/* A board that prints each pattern as one line. Put SPI or GPIO calls in its place. */
#include "board.h"

#include <stdio.h>

const bool board_simulated = true;

bool board_latch(void *board, uint16_t *states, size_t count)
{
    (void)board;
    for (size_t i = 0; i < count; i++) printf("%u%c", states[i], i + 1 < count ? ' ' : '\n');
    return fflush(stdout) == 0;
}
