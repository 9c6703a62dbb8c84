/* The reference firmware as a Linux program, on libmosquitto. */
#define _DEFAULT_SOURCE

#include <getopt.h>
#include <mosquitto.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "board.h"
#include "mislab_surface.h"

#define QOS 1
#define KEEP_ALIVE_S 10
#define RECONNECT_PAUSE_US 200000
#define TOPIC_BYTES 64

enum { EXIT_BAD_INPUT = 2, EXIT_DEVICE = 3 };

static const char usage[] =
    "usage: mislab-surface [--host 127.0.0.1] [--port 1883] [--device ms1] [--serial TEXT]\n"
    "         [--rows 8] [--columns 8] [--phase-bits 2] [--ca-file FILE]\n"
    "         [--username NAME] [--password-file FILE]\n"
    "--ca-file turns TLS on. Without --password-file, the password is $MISLAB_MQTT_PASSWORD.";

static struct {
    const char *host, *device, *serial, *ca_file, *username, *password_file;
    unsigned port, rows, columns, phase_bits;
} options = {"127.0.0.1", "ms1", "unnumbered", NULL, NULL, NULL, 0, 8, 8, 2};

static char description_topic[TOPIC_BYTES], status_topic[TOPIC_BYTES];
static char command_topic[TOPIC_BYTES], ack_topic[TOPIC_BYTES];
static mislab_surface surface;
static volatile sig_atomic_t stopping;

static void fail(int exit_code, const char *message)
{
    fprintf(stderr, "mislab-surface: %s\n", message);
    exit(exit_code);
}

static unsigned number(const char *text)
{
    char *end;
    long value = strtol(text, &end, 10);
    if (*end != '\0' || value < 1 || value > 65535)
        fail(EXIT_BAD_INPUT, "a port or size must be a whole number from 1 to 65535");
    return (unsigned)value;
}

static void read_options(int argc, char **argv)
{
    static const struct option known[] = {
        {"host", required_argument, NULL, 'H'},       {"port", required_argument, NULL, 'p'},
        {"device", required_argument, NULL, 'd'},     {"serial", required_argument, NULL, 's'},
        {"rows", required_argument, NULL, 'r'},       {"columns", required_argument, NULL, 'c'},
        {"phase-bits", required_argument, NULL, 'b'}, {"ca-file", required_argument, NULL, 'a'},
        {"username", required_argument, NULL, 'u'},   {"password-file", required_argument, NULL, 'f'},
        {"help", no_argument, NULL, 'h'},             {NULL, 0, NULL, 0}};
    for (int option; (option = getopt_long(argc, argv, "", known, NULL)) != -1;) {
        switch (option) {
        case 'H': options.host = optarg; break;
        case 'p': options.port = number(optarg); break;
        case 'd': options.device = optarg; break;
        case 's': options.serial = optarg; break;
        case 'r': options.rows = number(optarg); break;
        case 'c': options.columns = number(optarg); break;
        case 'b': options.phase_bits = number(optarg); break;
        case 'a': options.ca_file = optarg; break;
        case 'u': options.username = optarg; break;
        case 'f': options.password_file = optarg; break;
        case 'h': puts(usage); exit(EXIT_SUCCESS);
        default: fail(EXIT_BAD_INPUT, usage);
        }
    }
    if (optind < argc) fail(EXIT_BAD_INPUT, usage);
    if (!mislab_is_id(options.device))
        fail(EXIT_BAD_INPUT, "--device takes 1 to 32 letters, digits, _ and -");
    if (options.port == 0) options.port = options.ca_file != NULL ? 8883 : 1883;
}

static const char *password(void)
{
    static char line[4096];
    if (options.password_file == NULL) return getenv("MISLAB_MQTT_PASSWORD");
    FILE *file = fopen(options.password_file, "r");
    if (file == NULL || fgets(line, sizeof line, file) == NULL)
        fail(EXIT_BAD_INPUT, "cannot read --password-file; check its path and permissions");
    fclose(file);
    line[strcspn(line, "\r\n")] = '\0';
    return line;
}

static void boot(void)
{
    static uint16_t states[MISLAB_MAX_ELEMENTS];
    static char boot_id[MISLAB_ID_BYTES];
    unsigned long long noise;
    if (getentropy(&noise, sizeof noise) != 0) fail(EXIT_FAILURE, "no randomness for a boot id");
    snprintf(boot_id, sizeof boot_id, "%016llx", noise);
    const mislab_config config = {.rows = options.rows,
                                  .columns = options.columns,
                                  .phase_bits = options.phase_bits,
                                  .serial = options.serial,
                                  .firmware = "mislab reference in C",
                                  .boot = boot_id,
                                  .simulated = board_simulated,
                                  .states = states,
                                  .latch = board_latch};
    if (mislab_init(&surface, &config)) return;
    if (surface.latch_failed) fail(EXIT_DEVICE, "the board could not latch; check its wiring");
    fail(EXIT_BAD_INPUT, "a surface has at most 4096 elements of 16 bits, and a serial of 1 to 64 "
                         "printable characters without \" or \\");
}

static void publish(struct mosquitto *client, const char *topic, const char *text, bool retain)
{
    int error = mosquitto_publish(client, NULL, topic, (int)strlen(text), text, QOS, retain);
    if (error) fprintf(stderr, "cannot publish to %s: %s\n", topic, mosquitto_strerror(error));
}

static void on_connect(struct mosquitto *client, void *unused, int refusal)
{
    static int reported;
    char description[MISLAB_REPLY_BYTES];
    (void)unused;
    if (refusal && refusal != reported)
        fprintf(stderr, "%s Check --username and the password.\n", mosquitto_connack_string(refusal));
    reported = refusal;
    if (refusal) return;
    mosquitto_subscribe(client, NULL, command_topic, QOS);
    mislab_describe(&surface, description);
    publish(client, description_topic, description, true);
    publish(client, status_topic, MISLAB_ONLINE, true);
    fprintf(stderr, "%s is online at %s:%u\n", options.device, options.host, options.port);
}

static void on_command(struct mosquitto *client, void *unused, const struct mosquitto_message *message)
{
    char ack[MISLAB_REPLY_BYTES];
    (void)unused;
    mislab_handle(&surface, message->payload, (size_t)message->payloadlen, ack);
    publish(client, ack_topic, ack, false);
}

static struct mosquitto *new_client(void)
{
    char id[TOPIC_BYTES];
    snprintf(id, sizeof id, "mislab-surface-%s", options.device);
    snprintf(description_topic, TOPIC_BYTES, "mislab/%s/description", options.device);
    snprintf(status_topic, TOPIC_BYTES, "mislab/%s/status", options.device);
    snprintf(command_topic, TOPIC_BYTES, "mislab/%s/command", options.device);
    snprintf(ack_topic, TOPIC_BYTES, "mislab/%s/ack", options.device);

    struct mosquitto *client = mosquitto_new(id, true, NULL);
    if (client == NULL) fail(EXIT_FAILURE, "out of memory");
    mosquitto_int_option(client, MOSQ_OPT_TCP_NODELAY, 1);
    mosquitto_will_set(client, status_topic, sizeof MISLAB_OFFLINE - 1, MISLAB_OFFLINE, QOS, true);
    mosquitto_connect_callback_set(client, on_connect);
    mosquitto_message_callback_set(client, on_command);
    if (options.username != NULL && mosquitto_username_pw_set(client, options.username, password()))
        fail(EXIT_BAD_INPUT, "--username must be UTF-8 text");
    if (options.ca_file != NULL && mosquitto_tls_set(client, options.ca_file, NULL, NULL, NULL, NULL))
        fail(EXIT_BAD_INPUT, "cannot read --ca-file; check its path and permissions");
    return client;
}

static void serve(struct mosquitto *client)
{
    int reported = MOSQ_ERR_SUCCESS;
    while (!stopping) {
        int error = mosquitto_connect(client, options.host, (int)options.port, KEEP_ALIVE_S);
        while (!error && !stopping) error = mosquitto_loop(client, 1000, 1);
        if (error && error != reported && !stopping)
            fprintf(stderr, "no link to %s:%u, and still trying: %s\n", options.host, options.port,
                    mosquitto_strerror(error));
        reported = error;
        if (!stopping) usleep(RECONNECT_PAUSE_US);
    }
}

static void stop(int signal_number)
{
    (void)signal_number;
    stopping = 1;
}

int main(int argc, char **argv)
{
    read_options(argc, argv);
    boot();
    mosquitto_lib_init();
    struct mosquitto *client = new_client();
    signal(SIGINT, stop);
    signal(SIGTERM, stop);
    serve(client);
    /* With no DISCONNECT, the broker publishes the will. */
    mosquitto_destroy(client);
    mosquitto_lib_cleanup();
    return EXIT_SUCCESS;
}
