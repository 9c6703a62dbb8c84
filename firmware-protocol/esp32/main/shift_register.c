#include "shift_register.h"

#include "driver/gpio.h"
#include "driver/spi_master.h"
#include "esp_attr.h"
#include "esp_log.h"
#include "esp_rom_sys.h"
#include "sdkconfig.h"

#include "chain.h"

#define BYTES CHAIN_BYTES(CONFIG_MISLAB_ROWS * CONFIG_MISLAB_COLUMNS, CONFIG_MISLAB_PHASE_BITS)
/* DMA moves whole words. */
#define BUFFER_BYTES ((BYTES + 3) / 4 * 4)
#define HAS_ENABLE (CONFIG_MISLAB_ENABLE_GPIO >= 0)
#define HAS_READBACK (CONFIG_MISLAB_READBACK_GPIO >= 0)

#ifdef CONFIG_MISLAB_INVERT
#define INVERT true
#else
#define INVERT false
#endif

static const char tag[] = "mislab";
static spi_device_handle_t chain;
static DMA_ATTR uint8_t sent[BUFFER_BYTES];
static DMA_ATTR uint8_t echoed[BUFFER_BYTES];

/* The level is set first, so that the pin does not pulse as it becomes an output. */
static void make_output(gpio_num_t pin, uint32_t level)
{
    ESP_ERROR_CHECK(gpio_set_level(pin, level));
    const gpio_config_t config = {.pin_bit_mask = 1ULL << pin, .mode = GPIO_MODE_OUTPUT};
    ESP_ERROR_CHECK(gpio_config(&config));
}

void shift_register_init(void)
{
    const spi_bus_config_t bus = {.mosi_io_num = CONFIG_MISLAB_DATA_GPIO,
                                  .miso_io_num = CONFIG_MISLAB_READBACK_GPIO,
                                  .sclk_io_num = CONFIG_MISLAB_CLOCK_GPIO,
                                  .quadwp_io_num = -1,
                                  .quadhd_io_num = -1,
                                  .max_transfer_sz = BUFFER_BYTES};
    const spi_device_interface_config_t device = {.mode = 0,
                                                  .clock_speed_hz = CONFIG_MISLAB_CLOCK_KHZ * 1000,
                                                  .spics_io_num = -1,
                                                  .queue_size = 1};
    if (HAS_ENABLE) make_output(CONFIG_MISLAB_ENABLE_GPIO, 1);
    make_output(CONFIG_MISLAB_LATCH_GPIO, 0);
    ESP_ERROR_CHECK(spi_bus_initialize(SPI2_HOST, &bus, SPI_DMA_CH_AUTO));
    ESP_ERROR_CHECK(spi_bus_add_device(SPI2_HOST, &device, &chain));
}

/* Returns after the last bit has left. What the chain held before comes out into `previous`. */
static bool shift(uint8_t *previous)
{
    spi_transaction_t transfer = {.length = 8 * BYTES, .tx_buffer = sent, .rx_buffer = previous};
    return ESP_ERROR_CHECK_WITHOUT_ABORT(spi_device_transmit(chain, &transfer)) == ESP_OK;
}

bool shift_register_latch(void *board, uint16_t *states, size_t count)
{
    chain_pack(states, count, CONFIG_MISLAB_PHASE_BITS, INVERT, sent);
    if (!shift(NULL)) return false;
    if (HAS_READBACK && (!shift(echoed) || !chain_echoes(sent, echoed, BYTES))) {
        ESP_LOGE(tag, "the pattern did not come back from the chain; check that it has %d"
                      " registers, check its wiring, or lower the clock", BYTES);
        return false;
    }
    gpio_set_level(CONFIG_MISLAB_LATCH_GPIO, 1);
    esp_rom_delay_us(1);
    gpio_set_level(CONFIG_MISLAB_LATCH_GPIO, 0);
    if (HAS_ENABLE) gpio_set_level(CONFIG_MISLAB_ENABLE_GPIO, 0);
    return true;
}
