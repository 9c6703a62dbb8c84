package dev.mislab.cli.devices;

import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.base.Secret;
import dev.mislab.base.Text;
import dev.mislab.cli.console.BaseCommand;
import dev.mislab.device.capture.CaptureProtocol;
import dev.mislab.device.capture.CaptureServer;
import dev.mislab.device.capture.RadioSettings;
import dev.mislab.device.capture.SampleSource;
import dev.mislab.device.capture.ServiceDescription;
import dev.mislab.device.captureservice.PilotSurvey;
import dev.mislab.device.captureservice.RecordingSource;
import dev.mislab.device.captureservice.StreamSettings;
import dev.mislab.device.captureservice.ZmqSource;
import dev.mislab.model.recordings.SigmfReader;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "capture-service",
    description = "Serve a GNU Radio stream or a SigMF recording to the controller, until Ctrl-C.",
    footer = {
      "",
      "Example:",
      "  mislab capture-service --zmq tcp://127.0.0.1:5555 --channels 8 \\",
      "      --sample-rate-hz 1e6",
      "  mislab capture-service --sigmf bench.sigmf-meta"
    })
public final class CaptureServiceCommand extends BaseCommand {
  /** Shorter than the controller's default, so that it hears the reason. */
  private static final Duration STREAM_TIMEOUT = Duration.ofSeconds(3);

  private static final int LONGEST_NAME = 200;

  @Option(names = "--zmq", paramLabel = "ADDRESS", description = "A GNU Radio ZMQ PUB sink.")
  private @Nullable String zmq;

  @Option(names = "--sigmf", paramLabel = "FILE", description = "A recording to play instead.")
  private @Nullable Path sigmf;

  @Option(
      names = "--channels",
      paramLabel = "N",
      description = "The stream's channels, a reference included.")
  private @Nullable Integer channels;

  @Option(
      names = "--sample-rate-hz",
      paramLabel = "HZ",
      description = "The sample rate of the stream, or of a recording that gives none.")
  private @Nullable Double sampleRateHz;

  @Option(
      names = "--guard-ms",
      paramLabel = "MS",
      description =
          "Discard the stream for this long after each request. Default: what its sample times"
              + " show, or 50 without them.")
  private @Nullable Double guardMs;

  @Option(
      names = "--bind",
      paramLabel = "ADDRESS",
      description = "Listen on this address. Default: ${DEFAULT-VALUE}.")
  private String bind = "127.0.0.1";

  @Option(
      names = "--port",
      paramLabel = "PORT",
      description = "Listen on this port; 0 picks a free one. Default: ${DEFAULT-VALUE}.")
  private int port = 8750;

  @Option(
      names = "--token-file",
      paramLabel = "FILE",
      description = "Demand the token in this file. Default: that in MISLAB_CAPTURE_TOKEN, if set.")
  private @Nullable Path tokenFile;

  @Override
  protected void execute() throws IOException {
    if (sigmf != null && zmq == null) {
      play(sigmf);
    } else if (zmq != null && sigmf == null) {
      try (ZmqSource source = ZmqSource.subscribe(zmq, streamSettings(zmq))) {
        serve(source, Optional.empty());
      }
    } else {
      throw new InputException("give one source: --zmq ADDRESS or --sigmf FILE");
    }
  }

  private void play(Path file) throws IOException {
    refuseIf(
        channels != null || guardMs != null,
        "--channels and --guard-ms are for --zmq; leave them out");
    SigmfReader recording = SigmfReader.open(file);
    refuseIf(
        recording.sampleRateHz().isEmpty() && sampleRateHz == null,
        SigmfReader.metaFile(file)
            + " has no core:sample_rate that is a number above 0; add it under \"global\", or give --sample-rate-hz");
    double rateHz = recording.sampleRateHz().orElseGet(this::givenRateHz);
    if (sampleRateHz != null && sampleRateHz != rateHz) {
      throw InputException.of(
          "%s was sampled at %.0f Hz; leave out --sample-rate-hz", file, rateHz);
    }
    String name = shortened("recording " + SigmfReader.metaFile(file).getFileName());
    serve(new RecordingSource(name, recording, rateHz), PilotSurvey.problem(recording, rateHz));
  }

  private StreamSettings streamSettings(String address) {
    return new StreamSettings(
        shortened("GNU Radio at " + address),
        (int) within("--channels", channels, 1, CaptureProtocol.MAX_CHANNELS),
        givenRateHz(),
        Optional.ofNullable(guardMs)
            .map(ms -> Duration.ofNanos(Math.round(1e6 * within("--guard-ms", ms, 0, 60_000)))),
        STREAM_TIMEOUT);
  }

  private double givenRateHz() {
    return within("--sample-rate-hz", sampleRateHz, 1000, 10_000_000_000L);
  }

  private static double within(String option, @Nullable Number value, long min, long max) {
    if (value == null || !(value.doubleValue() >= min && value.doubleValue() <= max)) {
      throw InputException.of("give %s a value from %d to %d", option, min, max);
    }
    return value.doubleValue();
  }

  private static String shortened(String name) {
    return name.substring(0, Math.min(name.length(), LONGEST_NAME));
  }

  private void serve(SampleSource source, Optional<String> problem) {
    Optional<Secret> token =
        Secret.find(Optional.ofNullable(tokenFile), RadioSettings.TOKEN_VARIABLE);
    InetSocketAddress address = new InetSocketAddress(bind, (int) within("--port", port, 0, 65535));
    refuseIf(
        address.isUnresolved(), "--bind must be an address of this computer, such as 127.0.0.1");
    List<Finding> findings = new ArrayList<>();
    problem.ifPresent(seen -> findings.add(Finding.warning("pilot_unusable", seen)));
    if (token.isEmpty() && !address.getAddress().isLoopbackAddress()) {
      findings.add(
          Finding.warning(
              "service_open",
              "anyone on the network can read the samples; set MISLAB_CAPTURE_TOKEN"));
    }
    try (CaptureServer server = new CaptureServer(source, token, address)) {
      ServiceDescription served = source.describe();
      json.put("service", server.address()).put("channels", served.channels());
      json.put("sample_rate_hz", served.sampleRateHz());
      table.line(
          "Serving %s: %s at %.0f samples/s. Ctrl-C stops it.",
          served.name(), Text.count(served.channels(), "channel"), served.sampleRateHz());
      table.line("In the campaign file, under [radio]: service = \"%s\"", server.address());
      Finding.writeTo(json, findings);
      Finding.warnings(findings).forEach(warning -> table.line("warning: " + warning));
      serveUntilStopped();
    }
  }
}
