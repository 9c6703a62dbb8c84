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

/* Whether `echoed` is what a sound chain gives out while `sent` goes in for the second time.
 * QH' changes just after the rising clock edge. ESP-IDF by default reads it half a cycle after that
 * edge, and so gets each bit's successor; a chip that reads at the edge gets the bit itself. */
bool chain_echoes(const uint8_t *sent, const uint8_t *echoed, size_t length);

#endif
