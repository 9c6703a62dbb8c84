package dev.mislab.cli.devices;

import dev.mislab.base.AtomicFile;
import dev.mislab.base.Text;
import dev.mislab.cli.console.CampaignCommand;
import dev.mislab.cli.options.OutputFiles;
import dev.mislab.device.capture.RadioSettings;
import dev.mislab.math.IqBlock;
import dev.mislab.model.recordings.SigmfReader;
import dev.mislab.model.recordings.SigmfWriter;
import dev.mislab.model.recordings.SigmfWriter.Recording;
import dev.mislab.model.recordings.SigmfWriter.Segment;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "waveform",
    description = "Write the pilot frame as SigMF, for the transmitter to loop.",
    footer = {"", "Example:", "  mislab waveform lab/campaign.toml --out lab/pilots"})
public final class WaveformCommand extends CampaignCommand {
  private static final int MOST_FRAMES = 1024;

  @Parameters(paramLabel = "FILE", description = "The campaign file.")
  private Path file;

  @Option(
      names = "--out",
      paramLabel = "NAME",
      description = "Write NAME.sigmf-meta and NAME.sigmf-data. Default: ${DEFAULT-VALUE}.")
  private Path out = Path.of("pilots");

  @Option(
      names = "--frames",
      paramLabel = "N",
      description = "Repeat the frame, for a transmitter that needs a longer file.")
  private int frames = 1;

  @Mixin private OutputFiles output;

  @Override
  protected void execute() throws IOException {
    requireWithin("--frames", frames, 1, MOST_FRAMES);
    RadioSettings radio = readCampaign(file).settings().radio();
    Path meta = output.claimFile(SigmfReader.metaFile(out));
    Path data = output.claimFile(SigmfReader.usualDataFile(out));
    IqBlock frame = radio.layout().pilots().frame();
    writeData(data, frame.toBytes());
    String description =
        Text.format(
            "mislab pilots: a frame of %d samples, with a channel for each of %d transmit antennas",
            frame.samples(), radio.tx());
    SigmfWriter.writeMeta(
        meta,
        new Recording(
            radio.tx(), radio.sampleRateHz(), radio.carrierHz(), description, false, false),
        List.of(new Segment(0, 0, Instant.now(), Map.of())));
    json.put("meta", meta.toString()).put("data", data.toString());
    json.put("channels", radio.tx()).put("sample_rate_hz", radio.sampleRateHz());
    json.put("frame_samples", frame.samples()).put("frames", frames);
    table.line("Wrote %s and %s.", meta, data);
    table.line(
        "Loop its %s of %d samples (cf32_le) without a pause, at %.0f samples/s.",
        Text.count(radio.tx(), "channel"), frames * frame.samples(), radio.sampleRateHz());
  }

  private void writeData(Path data, byte[] frame) throws IOException {
    AtomicFile.write(
        data,
        stream -> {
          for (int i = 0; i < frames; i++) {
            stream.write(frame);
          }
        });
  }
}
