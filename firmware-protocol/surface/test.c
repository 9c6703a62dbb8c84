/* Plays examples/surface-dialogue.txt to the firmware, then tries what a dialogue cannot show. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "mislab_surface.h"

#define CHECK(condition) check(condition, #condition, __LINE__)

static uint16_t states[MISLAB_MAX_ELEMENTS];
static mislab_surface surface;
static char reply[MISLAB_REPLY_BYTES];
static int checks, failures;

static struct {
    unsigned long latches;
    bool broken, first_element_stuck;
} board;

static void check(bool passed, const char *what, int line)
{
    checks++;
    if (passed) return;
    failures++;
    printf("line %d: expected %s\n  last reply: %s\n", line, what, reply);
}

static bool latch(void *unused, uint16_t *latched, size_t count)
{
    (void)unused;
    (void)count;
    board.latches++;
    if (board.first_element_stuck) latched[0] = 0;
    return !board.broken;
}

static bool boot(unsigned rows, unsigned columns, unsigned phase_bits)
{
    const mislab_config config = {rows,   columns, phase_bits, "A1",  "example 1.0",
                                  "b007", false,   states,     latch, NULL};
    memset(&board, 0, sizeof board);
    return mislab_init(&surface, &config);
}

/* The copy is exactly as long as the payload, so that a sanitizer sees any read past it. */
static void send_bytes(const char *payload, size_t length)
{
    char *copy = malloc(length > 0 ? length : 1);
    memcpy(copy, payload, length);
    size_t written = mislab_handle(&surface, copy, length, reply);
    free(copy);
    CHECK(written == strlen(reply));
    CHECK(board.latches == surface.count + 1);
}

static bool answers(const char *command, const char *part)
{
    send_bytes(command, strlen(command));
    return strstr(reply, part) != NULL;
}

static int play(FILE *dialogue)
{
    char line[1024];
    int acks = 0;
    for (int number = 1; fgets(line, sizeof line, dialogue) != NULL; number++) {
        line[strcspn(line, "\r\n")] = '\0';
        if (line[0] == '\0' || line[0] == '#') continue;
        const char *message = line + 2;
        if (line[0] == '>' || line[0] == '!') {
            send_bytes(message, strlen(message));
            continue;
        }
        if (line[0] == '*') {
            unsigned rows = 0, columns = 0, bits = 0;
            sscanf(strstr(message, "\"rows\""), "\"rows\":%u,\"columns\":%u,\"phase_bits\":%u",
                   &rows, &columns, &bits);
            CHECK(boot(rows, columns, bits));
            mislab_describe(&surface, reply);
        } else {
            acks++;
        }
        check(strcmp(reply, message) == 0, message, number);
    }
    return acks;
}

static const char claim[] = "{\"op\":\"claim\",\"controller\":\"a\",\"seq\":1,\"from\":\"\"}";
static const char set[] = "{\"op\":\"set\",\"controller\":\"a\",\"seq\":2,\"states\":\"3123\"}";

static void start_claimed(void)
{
    CHECK(boot(2, 2, 2));
    CHECK(answers(claim, "\"ok\""));
}

static void a_failed_latch_is_reported_and_counted_once(void)
{
    start_claimed();
    board.broken = true;
    CHECK(answers(set, "\"latch_failed\""));
    CHECK(answers(set, "\"latch_failed\""));
    CHECK(surface.count == 1);
}

static void the_checksum_is_of_what_was_read_back(void)
{
    start_claimed();
    board.first_element_stuck = true;
    CHECK(answers(set, "\"c2cf730d\"")); /* of 0, 1, 2, 3 */
}

static void no_part_of_a_command_latches(void)
{
    start_claimed();
    for (size_t length = 0; length < strlen(set); length++) send_bytes(set, length);
    CHECK(surface.count == 0);
}

static void no_damaged_byte_latches_a_state_out_of_range(void)
{
    char damaged[sizeof set];
    for (size_t at = 0; at < strlen(set); at++) {
        for (int byte = 0; byte < 256; byte++) {
            start_claimed();
            memcpy(damaged, set, sizeof set);
            damaged[at] = (char)byte;
            send_bytes(damaged, strlen(set));
            CHECK((states[0] | states[1] | states[2] | states[3]) < 4);
        }
    }
}

static void impossible_surfaces_are_refused(void)
{
    CHECK(boot(64, 64, 16));
    CHECK(!boot(64, 65, 2));
    CHECK(!boot(65536, 65536, 2));
    CHECK(!boot(8, 0, 2));
    CHECK(!boot(8, 8, 17));
}

int main(int argc, char **argv)
{
    FILE *dialogue = argc == 2 ? fopen(argv[1], "r") : NULL;
    if (dialogue == NULL) {
        puts("usage: test surface-dialogue.txt");
        return EXIT_FAILURE;
    }
    int acks = play(dialogue);
    fclose(dialogue);
    CHECK(acks > 0);
    a_failed_latch_is_reported_and_counted_once();
    the_checksum_is_of_what_was_read_back();
    no_part_of_a_command_latches();
    no_damaged_byte_latches_a_state_out_of_range();
    impossible_surfaces_are_refused();
    printf("%d example commands, %d checks, %d failures\n", acks, checks, failures);
    return failures == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
