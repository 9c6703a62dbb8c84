# Gives the controller a real stage. See docs/containers.md.
services:
  controller:
    devices:
      - "${STAGE_PORT:?set STAGE_PORT to the serial device}:/dev/ttyUSB0"
    group_add:
      - "${STAGE_GROUP:?set STAGE_GROUP to the number of the group that owns the device}"
