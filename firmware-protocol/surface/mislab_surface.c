#include "mislab_surface.h"

#include <stdio.h>
#include <string.h>

#include "mislab_json.h"

#define MAX_COUNTER 2147483647ul
#define MAX_LABEL 64
#define ID_CHARACTERS "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_-"

enum { OP, CONTROLLER, SEQ, FROM, STATES, MEMBERS };
static const char *const member_names[MEMBERS] = {"op", "controller", "seq", "from", "states"};

bool mislab_is_id(const char *text)
{
    size_t length = strlen(text);
    return length > 0 && length < MISLAB_ID_BYTES && strspn(text, ID_CHARACTERS) == length;
}

static bool is_label(const char *text)
{
    size_t length = 0;
    while (text[length] >= ' ' && text[length] <= '~' && !strchr("\"\\", text[length])) length++;
    return text[length] == '\0' && length > 0 && length <= MAX_LABEL;
}

/* Accepts "" too, which is nobody. */
static bool read_id(mislab_value value, char id[MISLAB_ID_BYTES])
{
    if (!value.quoted || value.length >= MISLAB_ID_BYTES) return false;
    memcpy(id, value.start, value.length);
    id[value.length] = '\0';
    return value.length == 0 || mislab_is_id(id);
}

static bool read_counter(mislab_value value, uint32_t *counter)
{
    if (value.quoted || value.length == 0 || (value.length > 1 && value.start[0] == '0'))
        return false;
    *counter = 0;
    for (size_t i = 0; i < value.length; i++) {
        uint32_t digit = (uint32_t)(value.start[i] - '0');
        if (digit > 9 || *counter > (MAX_COUNTER - digit) / 10) return false;
        *counter = *counter * 10 + digit;
    }
    return true;
}

static size_t elements(const mislab_config *config)
{
    return (size_t)config->rows * config->columns;
}

static int hex_digit(char c)
{
    if (c >= '0' && c <= '9') return c - '0';
    if (c >= 'a' && c <= 'f') return c - 'a' + 10;
    if (c >= 'A' && c <= 'F') return c - 'A' + 10;
    return -1;
}

/* With states NULL it only checks, so that a refused command touches nothing. */
static bool decode(const mislab_config *config, mislab_value hex, uint16_t *states)
{
    size_t digits = (config->phase_bits + 3) / 4;
    if (!hex.quoted || hex.length != elements(config) * digits) return false;
    for (size_t i = 0; i < elements(config); i++) {
        uint32_t state = 0;
        for (size_t d = 0; d < digits; d++) {
            int digit = hex_digit(hex.start[i * digits + d]);
            if (digit < 0) return false;
            state = state << 4 | (uint32_t)digit;
        }
        if (state >> config->phase_bits != 0) return false;
        if (states != NULL) states[i] = (uint16_t)state;
    }
    return true;
}

static uint32_t crc32_add(uint32_t crc, uint8_t byte)
{
    crc ^= byte;
    for (int bit = 0; bit < 8; bit++) crc = crc >> 1 ^ (crc & 1 ? 0xedb88320u : 0);
    return crc;
}

static void latch(mislab_surface *surface)
{
    const mislab_config *config = &surface->config;
    surface->latch_failed = !config->latch(config->board, config->states, elements(config));
    uint32_t crc = 0xffffffffu;
    for (size_t i = 0; i < elements(config); i++) {
        crc = crc32_add(crc, (uint8_t)(config->states[i] >> 8));
        crc = crc32_add(crc, (uint8_t)config->states[i]);
    }
    surface->crc32 = ~crc;
}

static bool is_holder(const mislab_surface *surface, const char *controller)
{
    return strcmp(surface->holder, controller) == 0;
}

static const char *claim(mislab_surface *surface, const char *controller, mislab_value from)
{
    char expected[MISLAB_ID_BYTES];
    if (!read_id(from, expected)) return "malformed";
    if (is_holder(surface, controller)) return "ok";
    if (!is_holder(surface, "") && !is_holder(surface, expected)) return "held";
    strcpy(surface->holder, controller);
    surface->last_seq = 0;
    return "ok";
}

static const char *release(mislab_surface *surface, const char *controller)
{
    if (is_holder(surface, controller)) surface->holder[0] = '\0';
    return "ok";
}

static const char *set(mislab_surface *surface, const char *controller, uint32_t seq,
                       mislab_value states)
{
    if (!decode(&surface->config, states, NULL)) return "bad_states";
    if (!is_holder(surface, controller)) return "not_holder";
    if (seq == 0 || seq < surface->last_seq) return "stale";
    if (seq > surface->last_seq) {
        decode(&surface->config, states, surface->config.states);
        latch(surface);
        surface->count++;
        surface->last_seq = seq;
    }
    return surface->latch_failed ? "latch_failed" : "ok";
}

static const char *carry_out(mislab_surface *surface, const char *controller, uint32_t seq,
                             const mislab_value members[MEMBERS])
{
    mislab_value op = members[OP];
    if (mislab_json_is(op, "set")) return set(surface, controller, seq, members[STATES]);
    if (mislab_json_is(op, "query")) return "ok";
    if (mislab_json_is(op, "claim")) return claim(surface, controller, members[FROM]);
    if (mislab_json_is(op, "release")) return release(surface, controller);
    return op.quoted ? "unknown_op" : "malformed";
}

static size_t acknowledge(const mislab_surface *surface, const char *controller, uint32_t seq,
                          const char *result, char reply[MISLAB_REPLY_BYTES])
{
    return (size_t)snprintf(reply, MISLAB_REPLY_BYTES,
                            "{\"controller\":\"%s\",\"seq\":%lu,\"result\":\"%s\",\"boot\":\"%s\","
                            "\"count\":%lu,\"crc32\":\"%08lx\",\"holder\":\"%s\"}",
                            controller, (unsigned long)seq, result, surface->config.boot,
                            (unsigned long)surface->count, (unsigned long)surface->crc32,
                            surface->holder);
}

size_t mislab_handle(mislab_surface *surface, const char *payload, size_t length,
                     char reply[MISLAB_REPLY_BYTES])
{
    mislab_value members[MEMBERS];
    char controller[MISLAB_ID_BYTES];
    uint32_t seq;
    if (!mislab_json_read(payload, length, member_names, members, MEMBERS) ||
        !read_id(members[CONTROLLER], controller) || controller[0] == '\0' ||
        !read_counter(members[SEQ], &seq))
        return acknowledge(surface, "", 0, "malformed", reply);
    const char *result = carry_out(surface, controller, seq, members);
    return acknowledge(surface, controller, seq, result, reply);
}

size_t mislab_describe(const mislab_surface *surface, char reply[MISLAB_REPLY_BYTES])
{
    const mislab_config *config = &surface->config;
    return (size_t)snprintf(reply, MISLAB_REPLY_BYTES,
                            "{\"protocol\":\"mislab-surface\",\"version\":1,\"rows\":%u,"
                            "\"columns\":%u,\"phase_bits\":%u,\"serial\":\"%s\","
                            "\"firmware\":\"%s\",\"boot\":\"%s\",\"simulated\":%s}",
                            config->rows, config->columns, config->phase_bits, config->serial,
                            config->firmware, config->boot, config->simulated ? "true" : "false");
}

bool mislab_init(mislab_surface *surface, const mislab_config *config)
{
    if (config->rows == 0 || config->columns == 0 ||
        config->rows > MISLAB_MAX_ELEMENTS / config->columns || config->phase_bits == 0 ||
        config->phase_bits > 16 || !is_label(config->serial) || !is_label(config->firmware) ||
        !mislab_is_id(config->boot))
        return false;
    memset(surface, 0, sizeof *surface);
    surface->config = *config;
    memset(config->states, 0, elements(config) * sizeof *config->states);
    latch(surface);
    return !surface->latch_failed;
}
