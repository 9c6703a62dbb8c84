/* Reads a flat JSON object in place. */
#ifndef MISLAB_JSON_H
#define MISLAB_JSON_H

#include <stdbool.h>
#include <stddef.h>

/* A value inside the payload, without its quotes. start is NULL if the member is missing. */
typedef struct {
    const char *start;
    size_t length;
    bool quoted;
} mislab_value;

/* Fills values[i] from the member called names[i], and skips other members. Returns false unless
 * the whole payload is one flat object that has none of these names twice. */
bool mislab_json_read(const char *payload, size_t length, const char *const names[],
                      mislab_value values[], size_t count);

/* Whether value is this quoted text. */
bool mislab_json_is(mislab_value value, const char *text);

#endif
