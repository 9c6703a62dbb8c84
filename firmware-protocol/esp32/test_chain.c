/* Clocks packed patterns through a model of a 74HC595 chain, on the host. */
#include <assert.h>
#include <stdio.h>
#include <string.h>

#include "main/chain.h"

#define MOST_ELEMENTS 9

static void check(size_t count, unsigned bits, bool invert)
{
    uint16_t states[MOST_ELEMENTS];
    uint8_t bytes[CHAIN_BYTES(MOST_ELEMENTS, 16)];
    bool outputs[8 * sizeof bytes] = {false};
    size_t length = CHAIN_BYTES(count, bits);
    for (size_t e = 0; e < count; e++) states[e] = (uint16_t)((e + 1) * 40503u % (1u << bits));

    chain_pack(states, count, bits, invert, bytes);
    for (size_t clock = 0; clock < 8 * length; clock++) {
        memmove(outputs + 1, outputs, sizeof outputs - sizeof *outputs);
        outputs[0] = bytes[clock / 8] << clock % 8 & 0x80;
    }

    for (size_t output = 0; output < 8 * length; output++) {
        bool bit = output < count * bits && (states[output / bits] >> output % bits & 1);
        assert(outputs[output] == (bit != invert));
    }
}

/* Sends three bytes twice through so many registers, and reads QH' before or after each edge. */
static bool echoes(size_t registers, bool late, bool broken)
{
    const uint8_t sent[3] = {0xb5, 0x1c, 0x62};
    uint8_t echoed[3] = {0};
    bool outputs[32] = {false};
    for (size_t clock = 0; clock < 48; clock++) {
        size_t byte = clock / 8 % 3;
        bool before = outputs[8 * registers - 1];
        memmove(outputs + 1, outputs, sizeof outputs - sizeof *outputs);
        outputs[0] = sent[byte] << clock % 8 & 0x80;
        if (broken) outputs[8] = false;
        echoed[byte] = (uint8_t)(echoed[byte] << 1 | (late ? outputs[8 * registers - 1] : before));
    }
    return chain_echoes(sent, echoed, sizeof sent);
}

int main(void)
{
    for (int late = 0; late <= 1; late++) {
        assert(echoes(3, late, false));
        assert(!echoes(3, late, true) && !echoes(2, late, false) && !echoes(4, late, false));
    }
    for (size_t count = 1; count <= MOST_ELEMENTS; count++) {
        for (unsigned bits = 1; bits <= 16; bits++) {
            check(count, bits, false);
            check(count, bits, true);
        }
    }
    puts("every bit reached its output of the shift registers");
    return 0;
}
