package dev.mislab.device.capture;

import dev.mislab.base.Deadline;
import dev.mislab.base.Json;
import dev.mislab.base.Quietly;
import dev.mislab.base.Secret;
import dev.mislab.base.StoppedException;
import dev.mislab.base.Text;
import dev.mislab.device.Capture;
import dev.mislab.device.DeviceDescription;
import dev.mislab.device.DeviceException;
import dev.mislab.device.DeviceException.Recovery;
import dev.mislab.device.Receiver;
import dev.mislab.device.capture.HttpLink.Response;
import dev.mislab.device.capture.ServiceDescription.Freshness;
import dev.mislab.math.IqBlock;
import java.io.IOException;
import java.net.ConnectException;
import java.net.ProtocolException;
import java.net.SocketTimeoutException;
import java.net.URI;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The radio, as a capture service offers it. */
public final class CaptureClient implements Receiver {
  private static final double RATE_TOLERANCE = 1e-6;
  private static final double CARRIER_TOLERANCE = 1e-3;

  private final RadioSettings settings;
  private @Nullable HttpLink link;
  private String bootId = "";
  private String streamId = "";
  private long nextSample;

  public CaptureClient(RadioSettings settings) {
    this.settings = settings;
  }

  @Override
  public DeviceDescription connect() {
    close();
    link =
        new HttpLink(
            URI.create(settings.service()),
            Secret.find(settings.tokenFile(), RadioSettings.TOKEN_VARIABLE));
    try {
      Response response = request("GET", CaptureProtocol.DESCRIPTION_PATH, "", 0, Duration.ZERO);
      ServiceDescription service = response.description();
      requireSuitable(service);
      bootId = service.bootId();
      streamId = service.streamId();
      nextSample = service.nextSample();
      return describe(service);
    } catch (IOException e) {
      throw explain(e);
    }
  }

  @Override
  public Capture capture(String requestId, int samples) {
    String body = Json.line(CaptureProtocol.request(requestId, samples));
    int bytes = samples * settings.channels() * IqBlock.BYTES_PER_SAMPLE;
    Duration length = settings.durationOf(samples);
    try {
      Response response = request("POST", CaptureProtocol.CAPTURE_PATH, body, bytes, length);
      BlockHeader block = response.block();
      requireFresh(block, requestId);
      requireWhole(block, samples, response.body().length);
      IqBlock iq = IqBlock.fromBytes(block.channels(), response.body());
      requireFinite(iq);
      return new Capture(iq, block.firstSample(), block.bootId() + "/" + block.streamId());
    } catch (IOException e) {
      throw explain(e);
    }
  }

  @Override
  public void close() {
    Quietly.close(link);
    link = null;
  }

  private Response request(String method, String path, String body, int bytes, Duration extraTime)
      throws IOException {
    if (link == null) {
      throw failure(Recovery.RECONNECT, "is not connected");
    }
    Deadline deadline = Deadline.after(settings.timeout().plus(extraTime));
    int maxBytes = Math.max(bytes, CaptureProtocol.MAX_JSON_BYTES);
    Response response = link.exchange(method, path, body, maxBytes, deadline);
    if (response.status() != 200) {
      throw refusal(response);
    }
    return response;
  }

  private DeviceException refusal(Response response) {
    if (response.status() == 401) {
      return failure(
          Recovery.NONE,
          "wants another token; put the service's token in %s, or name its file in"
              + " radio.token_file",
          RadioSettings.TOKEN_VARIABLE);
    }
    String reason = "no reason given; check that radio.service names a capture service";
    try {
      reason = Text.printable(CaptureProtocol.text(Json.parse(response.body()), "message"));
    } catch (IOException notOurs) {
      // Something else answers on that port, as the default reason says.
    }
    Recovery recovery = response.status() >= 500 ? Recovery.RETRY : Recovery.NONE;
    return failure(recovery, "answered %d: %s", response.status(), reason);
  }

  private void requireSuitable(ServiceDescription service) {
    if (service.channels() != settings.channels()) {
      throw failure(
          Recovery.NONE,
          "has %s, and the campaign needs %d; correct radio.rx, radio.reference_channel"
              + " or the service",
          Text.count(service.channels(), "channel"),
          settings.channels());
    }
    if (Math.abs(service.sampleRateHz() / settings.sampleRateHz() - 1) > RATE_TOLERANCE) {
      throw failure(
          Recovery.NONE,
          "samples at %.0f Hz, not %.0f Hz; correct radio.sample_rate_hz or the service",
          service.sampleRateHz(),
          settings.sampleRateHz());
    }
    if (service.maxSamples() < settings.captureSamples()) {
      throw failure(
          Recovery.NONE,
          "gives at most %d samples at a time, and a snapshot needs %d; lower radio.frames or"
              + " radio.sync_frames",
          service.maxSamples(),
          settings.captureSamples());
    }
  }

  private DeviceDescription describe(ServiceDescription service) {
    String name = Text.printable(service.name());
    Map<String, String> identity = new LinkedHashMap<>();
    identity.put("name", name);
    identity.put("channels", Integer.toString(service.channels()));
    identity.put("sample_rate_hz", Text.format("%.0f", service.sampleRateHz()));
    service.carrierHz().ifPresent(hz -> identity.put("carrier_hz", Text.format("%.0f", hz)));
    Map<String, String> details = new LinkedHashMap<>();
    details.put("boot_id", service.bootId());
    details.put("freshness", service.freshness().key());
    String summary =
        Text.format(
            "%s, %s at %.0f samples/s",
            name, Text.count(service.channels(), "channel"), service.sampleRateHz());
    boolean live = !service.simulated() && service.freshness() != Freshness.RECORDED;
    return new DeviceDescription(summary, !live, identity, details, warnings(service));
  }

  private List<String> warnings(ServiceDescription service) {
    List<String> warnings = new ArrayList<>();
    double carrierHz = service.carrierHz().orElse(settings.carrierHz());
    if (Math.abs(carrierHz / settings.carrierHz() - 1) > CARRIER_TOLERANCE) {
      warnings.add(
          Text.format(
              "the radio is tuned to %.0f Hz, and the run will record %.0f Hz; correct"
                  + " radio.carrier_hz",
              carrierHz, settings.carrierHz()));
    }
    if (service.freshness() == Freshness.RECORDED) {
      warnings.add(
          "the capture service plays a recording, which does not follow the surface or the stage;"
              + " use a live source to measure");
    }
    return warnings;
  }

  private void requireFresh(BlockHeader block, String requestId) {
    if (!block.bootId().equals(bootId)) {
      throw failure(Recovery.RECONNECT, "has restarted; if it recurs, read the service's log");
    }
    if (!block.requestId().equals(requestId)) {
      throw failure(
          Recovery.RECONNECT,
          "answered request %s instead of %s; test it with `mislab conform`",
          block.requestId(),
          requestId);
    }
    if (block.streamId().equals(streamId) && block.firstSample() < nextSample) {
      throw failure(
          Recovery.RETRY,
          "sent stale samples: the block begins at sample %d, and the stream had reached %d; the"
              + " service must discard what it has queued",
          block.firstSample(),
          nextSample);
    }
    streamId = block.streamId();
    nextSample = block.firstSample() + block.samples();
  }

  private void requireWhole(BlockHeader block, int samples, int bodyBytes) {
    int stepBytes = settings.channels() * IqBlock.BYTES_PER_SAMPLE;
    if (block.overflow()) {
      throw failure(
          Recovery.RETRY,
          "lost samples in an overflow; if it recurs, lower the sample rate or the load on its"
              + " computer");
    }
    if (block.channels() != settings.channels()
        || block.samples() != samples
        || bodyBytes != samples * stepBytes) {
      throw failure(
          Recovery.RETRY,
          "sent a block of the wrong size: %d bytes as %d samples of %d channels, for a request of"
              + " %d samples of %d; test it with `mislab conform`",
          bodyBytes,
          block.samples(),
          block.channels(),
          samples,
          settings.channels());
    }
  }

  private void requireFinite(IqBlock iq) {
    float[] values = iq.values();
    for (int i = 0; i < values.length; i++) {
      if (!Float.isFinite(values[i])) {
        throw failure(
            Recovery.RETRY,
            "sent NaN or infinite samples on channel %d; check the flowgraph",
            i / 2 % iq.channels() + 1);
      }
    }
  }

  private RuntimeException explain(IOException cause) {
    if (Thread.interrupted()) {
      return new StoppedException(cause);
    }
    String problem;
    if (cause instanceof SocketTimeoutException) {
      problem =
          Text.format(
              "did not answer within %d ms; check that its radio is streaming, or raise"
                  + " radio.timeout_ms",
              settings.timeout().toMillis());
    } else if (cause instanceof ConnectException || cause instanceof UnknownHostException) {
      problem = "cannot be reached; start it (`mislab capture-service`), and check radio.service";
    } else if (cause instanceof ProtocolException) {
      problem = "breaks the protocol: " + cause.getMessage() + "; test it with `mislab conform`";
    } else {
      problem = "broke off: " + cause.getMessage() + "; check the service and the network";
    }
    return DeviceException.reconnect("%s%s", subject(), problem).because(cause);
  }

  @SuppressWarnings("AnnotateFormatMethod") // The annotation would be a run-time dependency.
  private DeviceException failure(Recovery recovery, String template, Object... values) {
    return new DeviceException(recovery, subject() + Text.format(template, values));
  }

  private String subject() {
    return "the capture service at " + settings.service() + " ";
  }
}
