/* The part of the Linux program that a lab replaces. */
#ifndef BOARD_H
#define BOARD_H

#include "mislab_surface.h"

/* True as long as board_latch drives no real elements. Every run is then marked as simulated. */
extern const bool board_simulated;

/* A mislab_latch_fn. */
bool board_latch(void *board, uint16_t *states, size_t count);

#endif
