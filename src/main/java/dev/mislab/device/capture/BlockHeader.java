package dev.mislab.device.capture;

import com.fasterxml.jackson.databind.JsonNode;
import java.net.ProtocolException;

/**
 * What a capture service says of one block.
 *
 * @param overflow whether samples may be missing inside the block
 */
public record BlockHeader(
    String requestId,
    String bootId,
    String streamId,
    long firstSample,
    int samples,
    int channels,
    boolean overflow) {

  public static BlockHeader parse(JsonNode json) throws ProtocolException {
    return new BlockHeader(
        CaptureProtocol.id(json, "request_id"),
        CaptureProtocol.id(json, "boot_id"),
        CaptureProtocol.id(json, "stream_id"),
        CaptureProtocol.index(json, "first_sample"),
        CaptureProtocol.count(json, "samples", Integer.MAX_VALUE),
        CaptureProtocol.count(json, "channels", CaptureProtocol.MAX_CHANNELS),
        CaptureProtocol.flag(json, "overflow"));
  }
}
