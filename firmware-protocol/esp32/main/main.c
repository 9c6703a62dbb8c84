/* The reference firmware on an ESP32, with a chain of shift registers. See ../../boards.md. */
#include <inttypes.h>
#include <stdio.h>

#include "esp_log.h"
#include "esp_mac.h"
#include "esp_random.h"
#include "sdkconfig.h"

#include "broker.h"
#include "mislab_surface.h"
#include "shift_register.h"
#include "wifi.h"

#define ELEMENTS (CONFIG_MISLAB_ROWS * CONFIG_MISLAB_COLUMNS)

_Static_assert(ELEMENTS <= MISLAB_MAX_ELEMENTS,
               "a surface has at most 4096 elements; correct its size in idf.py menuconfig");

static const char tag[] = "mislab";

void app_main(void)
{
    static mislab_surface surface;
    static uint16_t states[ELEMENTS];
    static char serial[18], boot[MISLAB_ID_BYTES];
    uint8_t mac[6];

    if (!mislab_is_id(CONFIG_MISLAB_DEVICE)) {
        ESP_LOGE(tag, "give the surface a name of 1 to 32 letters, digits, _ and - in menuconfig");
        return;
    }
    shift_register_init();
    /* The random numbers differ from boot to boot only once the radio is on. */
    wifi_start();
    snprintf(boot, sizeof boot, "%08" PRIx32 "%08" PRIx32, esp_random(), esp_random());
    ESP_ERROR_CHECK(esp_read_mac(mac, ESP_MAC_WIFI_STA));
    snprintf(serial, sizeof serial, MACSTR, MAC2STR(mac));

    const mislab_config config = {.rows = CONFIG_MISLAB_ROWS,
                                  .columns = CONFIG_MISLAB_COLUMNS,
                                  .phase_bits = CONFIG_MISLAB_PHASE_BITS,
                                  .serial = serial,
                                  .firmware = "mislab reference on ESP32",
                                  .boot = boot,
                                  .simulated = false,
                                  .states = states,
                                  .latch = shift_register_latch};
    if (!mislab_init(&surface, &config)) {
        ESP_LOGE(tag, "the shift registers could not latch; check their wiring, and reset");
        return;
    }
    broker_serve(&surface);
}
