#include "mislab_json.h"

#include <string.h>

typedef struct {
    const char *at, *end;
} cursor;

static bool next_is_one_of(const cursor *in, const char *characters)
{
    return in->at < in->end && *in->at != '\0' && strchr(characters, *in->at) != NULL;
}

static void skip_space(cursor *in)
{
    while (next_is_one_of(in, " \t\r\n")) in->at++;
}

static bool take(cursor *in, char expected)
{
    skip_space(in);
    if (in->at == in->end || *in->at != expected) return false;
    in->at++;
    return true;
}

static bool take_value(cursor *in, mislab_value *value)
{
    value->quoted = take(in, '"');
    value->start = in->at;
    if (value->quoted) {
        while (in->at < in->end && (unsigned char)*in->at >= ' ' && *in->at != '"' &&
               *in->at != '\\')
            in->at++;
        value->length = (size_t)(in->at - value->start);
        return next_is_one_of(in, "\"") && take(in, '"');
    }
    /* A number, true, false or null. Whoever uses it checks which. */
    while (next_is_one_of(in, "0123456789+-.Eaeflnrstu")) in->at++;
    value->length = (size_t)(in->at - value->start);
    return value->length > 0;
}

bool mislab_json_is(mislab_value value, const char *text)
{
    return value.quoted && value.length == strlen(text) &&
           memcmp(value.start, text, value.length) == 0;
}

bool mislab_json_read(const char *payload, size_t length, const char *const names[],
                      mislab_value values[], size_t count)
{
    const mislab_value missing = {NULL, 0, false};
    for (size_t i = 0; i < count; i++) values[i] = missing;
    if (length == 0) return false;

    cursor in = {payload, payload + length};
    if (!take(&in, '{')) return false;
    do {
        mislab_value name, value;
        if (!take_value(&in, &name) || !name.quoted || !take(&in, ':') || !take_value(&in, &value))
            return false;
        for (size_t i = 0; i < count; i++) {
            if (!mislab_json_is(name, names[i])) continue;
            if (values[i].start != NULL) return false;
            values[i] = value;
        }
    } while (take(&in, ','));
    if (!take(&in, '}')) return false;
    skip_space(&in);
    return in.at == in.end;
}
