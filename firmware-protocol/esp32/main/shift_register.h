/* A chain of 74HC595 shift registers, or the like, on SPI. */
#ifndef SHIFT_REGISTER_H
#define SHIFT_REGISTER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

void shift_register_init(void);

/* A mislab_latch_fn. */
bool shift_register_latch(void *board, uint16_t *states, size_t count);

#endif
