idf_component_register(
    SRCS main.c wifi.c broker.c shift_register.c chain.c
         ../../surface/mislab_surface.c ../../surface/mislab_json.c
    PRIV_INCLUDE_DIRS . ../../surface
    PRIV_REQUIRES esp_driver_gpio esp_driver_spi esp_event esp_netif esp_wifi mqtt nvs_flash)

if(CONFIG_MISLAB_BROKER_TLS)
    target_add_binary_data(${COMPONENT_LIB} "ca.crt" TEXT)
endif()
