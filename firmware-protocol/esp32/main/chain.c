#include "chain.h"

#include <string.h>

/* Change this if your board is wired in another order. */
static size_t output_of(size_t element, unsigned bit, unsigned phase_bits)
{
    return element * phase_bits + bit;
}

void chain_pack(const uint16_t *states, size_t count, unsigned phase_bits, bool invert,
                uint8_t *bytes)
{
    size_t length = CHAIN_BYTES(count, phase_bits);
    memset(bytes, invert ? 0xff : 0, length);
    for (size_t element = 0; element < count; element++) {
        for (unsigned bit = 0; bit < phase_bits; bit++) {
            size_t output = output_of(element, bit, phase_bits);
            /* What is sent first travels furthest. */
            if (states[element] >> bit & 1)
                bytes[length - 1 - output / 8] ^= (uint8_t)(1u << output % 8);
        }
    }
}

bool chain_echoes(const uint8_t *sent, const uint8_t *echoed, size_t length)
{
    if (memcmp(sent, echoed, length) == 0) return true;
    for (size_t i = 0; i < length; i++) {
        if (echoed[i] != (uint8_t)(sent[i] << 1 | sent[(i + 1) % length] >> 7)) return false;
    }
    return true;
}
