/* The surface's side of ../surface.md, in C99 with no heap and no I/O. It is not thread-safe:
 * make every call from one task. */
#ifndef MISLAB_SURFACE_H
#define MISLAB_SURFACE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define MISLAB_MAX_ELEMENTS 4096
#define MISLAB_ID_BYTES 33
#define MISLAB_REPLY_BYTES 384

/* The longest command for a surface of this size. The MQTT client must be able to hold it. */
#define MISLAB_COMMAND_BYTES(elements, phase_bits) ((elements) * (((phase_bits) + 3) / 4) + 1024)

#define MISLAB_ONLINE "{\"online\":true}"
#define MISLAB_OFFLINE "{\"online\":false}"

/* Drives the elements, row by row, and returns once they are latched: false on an error. A board
 * that can read its pattern back should overwrite states with what it reads. */
typedef bool (*mislab_latch_fn)(void *board, uint16_t *states, size_t count);

/* The strings and the states must live as long as the surface. */
typedef struct {
    unsigned rows, columns, phase_bits;
    const char *serial;   /* 1 to 64 printable characters, without " or \ */
    const char *firmware; /* likewise */
    const char *boot;     /* 1 to 32 letters, digits, _ and -; different at every boot */
    bool simulated;       /* true if no real elements are driven */
    uint16_t *states;     /* room for rows * columns */
    mislab_latch_fn latch;
    void *board; /* passed to latch */
} mislab_config;

typedef struct {
    mislab_config config;
    char holder[MISLAB_ID_BYTES];
    uint32_t last_seq, count, crc32;
    bool latch_failed;
} mislab_surface;

/* Latches state 0 everywhere. Returns false if the configuration is wrong or the latch fails. */
bool mislab_init(mislab_surface *surface, const mislab_config *config);

/* Writes the description, and returns its length. */
size_t mislab_describe(const mislab_surface *surface, char reply[MISLAB_REPLY_BYTES]);

/* Carries out a command, which need not end in a NUL. Writes the acknowledgement, and returns its
 * length. */
size_t mislab_handle(mislab_surface *surface, const char *payload, size_t length,
                     char reply[MISLAB_REPLY_BYTES]);

/* Whether text can be a device name or a boot id. */
bool mislab_is_id(const char *text);

#ifdef __cplusplus
}
#endif

#endif
