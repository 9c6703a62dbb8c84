# make test    runs the reference firmware against the example messages, and tests the ESP32's bit order
# make linux   builds it as a program, on libmosquitto
BUILD ?= ../target/firmware
CFLAGS ?= -O2
# Set this empty for a compiler that has no sanitizers.
SANITIZE ?= -fsanitize=address,undefined -fno-sanitize-recover=all

STRICT := -std=c99 -pedantic -Wall -Wextra -Wconversion -Werror -Isurface
CORE := surface/mislab_surface.c surface/mislab_json.c
HEADERS := $(wildcard surface/*.h surface/linux/*.h)

.PHONY: linux test clean

linux: $(BUILD)/mislab-surface

test: $(BUILD)/surface-test $(BUILD)/chain-test
	$< examples/surface-dialogue.txt
	$(BUILD)/chain-test

$(BUILD)/mislab-surface: $(CORE) surface/linux/main.c surface/linux/board.c $(HEADERS)
	mkdir -p $(BUILD)
	$(CC) $(STRICT) $(CFLAGS) -o $@ $(filter %.c,$^) $(LDFLAGS) -lmosquitto

$(BUILD)/surface-test: $(CORE) surface/test.c $(HEADERS)
	mkdir -p $(BUILD)
	$(CC) $(STRICT) -g $(SANITIZE) -o $@ $(filter %.c,$^)

$(BUILD)/chain-test: esp32/test_chain.c esp32/main/chain.c esp32/main/chain.h
	mkdir -p $(BUILD)
	$(CC) $(STRICT) -g $(SANITIZE) -o $@ $(filter %.c,$^)

clean:
	rm -f $(BUILD)/mislab-surface $(BUILD)/surface-test $(BUILD)/chain-test
