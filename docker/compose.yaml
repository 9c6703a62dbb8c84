# Mosquitto, the simulated rig and the controller. See docs/containers.md.
services:
  broker:
    image: eclipse-mosquitto:2.0
    user: "1883:1883"
    volumes:
      - ./mosquitto.conf:/mosquitto/config/mosquitto.conf:ro
    healthcheck:
      test: [CMD, mosquitto_pub, -h, 127.0.0.1, -p, "1883", -t, health, -n]
      interval: 2s
      retries: 30

  rig:
    build: &build
      context: ..
      dockerfile: docker/Dockerfile
    cap_drop: [ALL]
    command: [sim, /config/campaign.toml, --bind, 0.0.0.0, --stage-port, "7001",
              --radio-port, "7002", --broker, "tcp://broker:1883"]
    volumes:
      - ./campaign.toml:/config/campaign.toml:ro
    depends_on:
      broker: {condition: service_healthy}
    healthcheck:
      test: [CMD, bash, -c, ": </dev/tcp/127.0.0.1/7002"]
      interval: 2s
      retries: 30

  controller:
    build: *build
    cap_drop: [ALL]
    # The volume outlives "down", so each start replaces the simulated run of the last.
    command: [run, /config/campaign.toml, --out, /data/run, --force]
    volumes:
      - ./campaign.toml:/config/campaign.toml:ro
      - runs:/data
    depends_on:
      rig: {condition: service_healthy}
    stop_grace_period: 30s

networks:
  default:
    internal: true

volumes:
  runs: {}
