#include "broker.h"

#include "esp_log.h"
#include "mqtt_client.h"
#include "sdkconfig.h"

#define TOPIC(name) "mislab/" CONFIG_MISLAB_DEVICE "/" name
#define OR_NULL(text) (sizeof(text) > 1 ? (text) : NULL)
#define COMMAND_BYTES \
    MISLAB_COMMAND_BYTES(CONFIG_MISLAB_ROWS * CONFIG_MISLAB_COLUMNS, CONFIG_MISLAB_PHASE_BITS)
/* For the topic and the packet's header, which share the buffer. */
#define HEADER_BYTES 128

_Static_assert(sizeof CONFIG_MISLAB_BROKER_HOST > 1, "set the broker in idf.py menuconfig");

#ifdef CONFIG_MISLAB_BROKER_TLS
extern const char ca_certificate[] __asm__("_binary_ca_crt_start");
#endif

static const char tag[] = "mislab";

static void announce(esp_mqtt_client_handle_t client, const mislab_surface *surface)
{
    char description[MISLAB_REPLY_BYTES];
    mislab_describe(surface, description);
    /* esp-mqtt cannot set TCP_NODELAY. At QoS 1 it would write a receipt for each command, and TCP
     * would hold the acknowledgement behind that. mislab repeats a lost command by itself. */
    esp_mqtt_client_subscribe_single(client, TOPIC("command"), 0);
    esp_mqtt_client_publish(client, TOPIC("description"), description, 0, 1, true);
    esp_mqtt_client_publish(client, TOPIC("status"), MISLAB_ONLINE, 0, 1, true);
    ESP_LOGI(tag, "%s is online", CONFIG_MISLAB_DEVICE);
}

static void answer(const esp_mqtt_event_t *event, mislab_surface *surface)
{
    char ack[MISLAB_REPLY_BYTES];
    /* A message too long for the buffer comes in pieces. It is answered once, as malformed. */
    if (event->current_data_offset != 0) return;
    size_t length = event->data_len == event->total_data_len ? (size_t)event->data_len : 0;
    mislab_handle(surface, event->data, length, ack);
    esp_mqtt_client_publish(event->client, TOPIC("ack"), ack, 0, 0, false);
}

static void on_mqtt(void *surface, esp_event_base_t base, int32_t id, void *data)
{
    const esp_mqtt_event_t *event = data;
    if (id == MQTT_EVENT_CONNECTED) {
        announce(event->client, surface);
    } else if (id == MQTT_EVENT_DATA) {
        answer(event, surface);
    } else if (id == MQTT_EVENT_ERROR) {
        bool refused = event->error_handle->error_type == MQTT_ERROR_TYPE_CONNECTION_REFUSED;
        ESP_LOGW(tag, "no link to %s, and still trying; check %s", CONFIG_MISLAB_BROKER_HOST,
                 refused ? "the user name and password" : "that the broker listens on the network");
    }
}

void broker_serve(mislab_surface *surface)
{
    const esp_mqtt_client_config_t config = {
        .broker.address.hostname = CONFIG_MISLAB_BROKER_HOST,
        .broker.address.port = CONFIG_MISLAB_BROKER_PORT,
#ifdef CONFIG_MISLAB_BROKER_TLS
        .broker.address.transport = MQTT_TRANSPORT_OVER_SSL,
        .broker.verification.certificate = ca_certificate,
#else
        .broker.address.transport = MQTT_TRANSPORT_OVER_TCP,
#endif
        .credentials.client_id = "mislab-surface-" CONFIG_MISLAB_DEVICE,
        .credentials.username = OR_NULL(CONFIG_MISLAB_BROKER_USERNAME),
        .credentials.authentication.password = OR_NULL(CONFIG_MISLAB_BROKER_PASSWORD),
        .session.keepalive = 10,
        .session.last_will = {.topic = TOPIC("status"), .msg = MISLAB_OFFLINE, .qos = 1, .retain = 1},
        .network.reconnect_timeout_ms = 1000,
        .network.timeout_ms = 5000,
        .task.stack_size = 8192,
        .buffer.size = COMMAND_BYTES + HEADER_BYTES,
        .buffer.out_size = 1024};
    esp_mqtt_client_handle_t client = esp_mqtt_client_init(&config);
    ESP_ERROR_CHECK(client == NULL ? ESP_ERR_NO_MEM : ESP_OK);
    ESP_ERROR_CHECK(esp_mqtt_client_register_event(client, MQTT_EVENT_ANY, on_mqtt, surface));
    ESP_ERROR_CHECK(esp_mqtt_client_start(client));
}
