package dev.mislab.device.capture;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Json;
import dev.mislab.base.Keyed;
import java.net.ProtocolException;
import java.util.Arrays;
import java.util.OptionalDouble;

/**
 * What a capture service says of itself.
 *
 * @param bootId changes whenever the service starts
 * @param nextSample no later block of this stream begins before it
 */
public record ServiceDescription(
    String name,
    int channels,
    double sampleRateHz,
    OptionalDouble carrierHz,
    int maxSamples,
    Freshness freshness,
    boolean simulated,
    String bootId,
    String streamId,
    long nextSample) {

  /** How a service keeps samples from before a request out of its reply. */
  public enum Freshness implements Keyed {
    /** It knows when each sample was taken. */
    TIMED,
    /** It discards samples for an interval that is meant to outlast every queue. */
    GUARD,
    /** It does not: the samples are a recording. */
    RECORDED;
  }

  public static ServiceDescription parse(JsonNode json) throws ProtocolException {
    if (!json.path("protocol").asText().equals(CaptureProtocol.NAME)
        || CaptureProtocol.count(json, "version", Integer.MAX_VALUE) != CaptureProtocol.VERSION) {
      throw new ProtocolException("protocol must be " + CaptureProtocol.NAME + ", version 1");
    }
    String freshness = CaptureProtocol.text(json, "freshness");
    return new ServiceDescription(
        CaptureProtocol.text(json, "name"),
        CaptureProtocol.count(json, "channels", CaptureProtocol.MAX_CHANNELS),
        CaptureProtocol.positive(json, "sample_rate_hz"),
        json.has("carrier_hz")
            ? OptionalDouble.of(CaptureProtocol.positive(json, "carrier_hz"))
            : OptionalDouble.empty(),
        CaptureProtocol.count(json, "max_samples", Integer.MAX_VALUE),
        Arrays.stream(Freshness.values())
            .filter(kind -> kind.key().equals(freshness))
            .findFirst()
            .orElseThrow(() -> new ProtocolException("freshness must be timed, guard or recorded")),
        CaptureProtocol.flag(json, "simulated"),
        CaptureProtocol.id(json, "boot_id"),
        CaptureProtocol.id(json, "stream_id"),
        CaptureProtocol.index(json, "next_sample"));
  }

  public ObjectNode toJson() {
    ObjectNode json =
        Json.object()
            .put("protocol", CaptureProtocol.NAME)
            .put("version", CaptureProtocol.VERSION)
            .put("name", name)
            .put("channels", channels)
            .put("sample_rate_hz", sampleRateHz);
    carrierHz.ifPresent(hz -> json.put("carrier_hz", hz));
    return json.put("max_samples", maxSamples)
        .put("freshness", freshness.key())
        .put("simulated", simulated)
        .put("boot_id", bootId)
        .put("stream_id", streamId)
        .put("next_sample", nextSample);
  }
}
