/* Which bit of a pattern goes to which output of the shift registers. */
#ifndef CHAIN_H
#define CHAIN_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define CHAIN_BYTES(elements, phase_bits) (((elements) * (phase_bits) + 7) / 8)

/* Writes the CHAIN_BYTES to send, each with its high bit first. Output 0 is QA of the register
 * nearest the ESP32, output 8 is QA of the next, and bit b of element e goes to output
 * e * phase_bits + b. Spare outputs are as for a bit of 0. */
void chain_pack(const uint16_t *states, size_t count, unsigned phase_bits, bool invert,
                uint8_t *bytes);

#endif
