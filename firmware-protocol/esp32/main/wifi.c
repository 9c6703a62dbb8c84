#include "wifi.h"

#include "esp_event.h"
#include "esp_log.h"
#include "esp_netif.h"
#include "esp_wifi.h"
#include "nvs_flash.h"
#include "sdkconfig.h"

_Static_assert(sizeof CONFIG_MISLAB_WIFI_SSID > 1, "set the Wi-Fi name in idf.py menuconfig");
_Static_assert(sizeof CONFIG_MISLAB_WIFI_SSID <= 33 && sizeof CONFIG_MISLAB_WIFI_PASSWORD <= 65,
               "a Wi-Fi name has at most 32 bytes, and a password at most 64");

static const char tag[] = "mislab";

static void on_wifi(void *unused, esp_event_base_t base, int32_t id, void *data)
{
    if (id == WIFI_EVENT_STA_DISCONNECTED) {
        const wifi_event_sta_disconnected_t *event = data;
        ESP_LOGW(tag, "no Wi-Fi (reason %d), and still trying; check its name and password",
                 event->reason);
    }
    if (id == WIFI_EVENT_STA_START || id == WIFI_EVENT_STA_DISCONNECTED)
        ESP_ERROR_CHECK_WITHOUT_ABORT(esp_wifi_connect());
}

/* The Wi-Fi driver keeps its calibration here. */
static void open_storage(void)
{
    esp_err_t error = nvs_flash_init();
    if (error == ESP_ERR_NVS_NO_FREE_PAGES || error == ESP_ERR_NVS_NEW_VERSION_FOUND) {
        ESP_ERROR_CHECK(nvs_flash_erase());
        error = nvs_flash_init();
    }
    ESP_ERROR_CHECK(error);
}

void wifi_start(void)
{
    const wifi_init_config_t driver = WIFI_INIT_CONFIG_DEFAULT();
    wifi_config_t network = {
        .sta = {.ssid = CONFIG_MISLAB_WIFI_SSID,
                .password = CONFIG_MISLAB_WIFI_PASSWORD,
                .threshold.authmode =
                    sizeof CONFIG_MISLAB_WIFI_PASSWORD > 1 ? WIFI_AUTH_WPA2_PSK : WIFI_AUTH_OPEN}};

    open_storage();
    ESP_ERROR_CHECK(esp_netif_init());
    ESP_ERROR_CHECK(esp_event_loop_create_default());
    esp_netif_create_default_wifi_sta();
    ESP_ERROR_CHECK(esp_wifi_init(&driver));
    ESP_ERROR_CHECK(esp_event_handler_register(WIFI_EVENT, ESP_EVENT_ANY_ID, on_wifi, NULL));
    ESP_ERROR_CHECK(esp_wifi_set_mode(WIFI_MODE_STA));
    ESP_ERROR_CHECK(esp_wifi_set_config(WIFI_IF_STA, &network));
    ESP_ERROR_CHECK(esp_wifi_start());
    /* Power saving would hold each command until the next beacon. */
    ESP_ERROR_CHECK(esp_wifi_set_ps(WIFI_PS_NONE));
}
