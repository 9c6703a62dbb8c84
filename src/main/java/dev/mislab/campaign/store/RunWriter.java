package dev.mislab.campaign.store;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.AtomicFile;
import dev.mislab.base.Background;
import dev.mislab.base.Json;
import dev.mislab.base.Resources;
import dev.mislab.base.Text;
import dev.mislab.campaign.instrument.Sounding;
import dev.mislab.campaign.plan.GainShape;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.plan.Settings;
import dev.mislab.campaign.progress.Event;
import dev.mislab.campaign.progress.Phase;
import dev.mislab.campaign.progress.Role;
import dev.mislab.campaign.store.RawBlock.Samples;
import dev.mislab.device.Capture;
import dev.mislab.device.DeviceDescription;
import dev.mislab.device.StagePoint;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.Band;
import dev.mislab.model.arrays.ArrayFile;
import dev.mislab.model.arrays.NamedArrays;
import dev.mislab.model.recordings.SigmfWriter;
import java.io.Closeable;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Writes a run folder. Samples reach their file before the journal speaks of them, and both reach
 * the disk at the end of each position, while the stage moves to the next. During a visit, a failed
 * write throws {@code UncheckedIOException}.
 */
public final class RunWriter implements Closeable {
  private static final Logger LOG = LoggerFactory.getLogger(RunWriter.class);

  private final Path folder;
  private final Settings settings;
  private final boolean simulated;
  private final AppendFile journal;
  private long nextNumber;
  private int position;
  private @Nullable Visit visit;
  private @Nullable Background<Boolean> flush;
  private Optional<GainCorrection> correction = Optional.empty();
  private double[] noiseWritten = {};

  /** The recording of one stay at a position. It is made with the first snapshot. */
  private record Visit(String recording, AppendFile data, List<RawBlock> blocks) {}

  private RunWriter(Path folder, Settings settings, boolean simulated, Journal.Scan scan)
      throws IOException {
    this.folder = folder;
    this.settings = settings;
    this.simulated = simulated;
    Files.createDirectories(folder.resolve(RunFiles.RAW));
    journal = new AppendFile(folder.resolve(RunFiles.JOURNAL), scan.soundBytes());
    nextNumber = scan.nextNumber();
  }

  /** Begins a run in a locked folder, in place of any run that was there. */
  public static RunWriter create(Path folder, Plan plan, ObjectNode manifest) throws IOException {
    Optional<Band.States> states = plan.statesOverBand();
    RunFiles.deleteRun(folder);
    if (states.isPresent()) {
      double[] hz = plan.settings().gainShape().frequenciesHz();
      ArrayFile.write(
          folder.resolve(RunFiles.STATES),
          new NamedArrays().putStates(states.get()).put(ArrayFile.FREQUENCIES, hz));
    }
    // run.json appears whole or not at all, so from here on the run can be resumed.
    AtomicFile.write(folder.resolve(RunFiles.MANIFEST), Json.pretty(manifest));
    boolean simulated = manifest.path("simulated").asBoolean();
    RunWriter writer =
        new RunWriter(folder, plan.settings(), simulated, new Journal.Scan(0, 0, 1, List.of()));
    writer.manifest(manifest);
    if (states.isPresent()) {
      writer.vouchFor(RunFiles.STATES);
    }
    return writer;
  }

  /** Continues the journal of a locked run that has no torn tail. */
  public static RunWriter append(RunFolder run) throws IOException {
    return new RunWriter(run.path(), run.settings(), run.simulated(), run.contents().scan);
  }

  /** Records the checksum of a finished file in the folder. */
  public void vouchFor(String name) throws IOException {
    write(Journal.FileSum.of(folder.resolve(name)).writeTo(record("file").put("name", name)));
  }

  /** MS2 is at rest on a position. */
  public void beginVisit(int visited, StagePoint reported) {
    awaitFlush();
    position = visited;
    ObjectNode record = timed("arrived").put("position", visited + 1);
    unchecked(() -> write(record.put("x_mm", reported.xMm()).put("y_mm", reported.yMm())));
  }

  /** Stores a shot so that it survives the death of this process. */
  public void store(Sounding shot) {
    unchecked(() -> storeShot(shot));
  }

  /** Withdraws every shot of the present visit. */
  public void discardVisit(String reason) {
    if (visit != null) {
      List<RawBlock> blocks = visit.blocks();
      withdraw(position, blocks.stream().map(RawBlock::slot).toList(), reason);
      blocks.clear();
    }
  }

  /** Withdraws earlier shots. */
  public void withdraw(int atPosition, List<Integer> slots, String reason) {
    ObjectNode record = timed("discard").put("position", atPosition + 1).put("reason", reason);
    record.set("slots", Json.tree(slots.stream().map(slot -> slot + 1).toList()));
    unchecked(() -> write(record));
  }

  /** Makes the visit survive a power cut, at the latest when the next one begins. */
  public void endVisit(Map<Phase, Duration> spent) {
    Visit ended = leave();
    ObjectNode left = withTimes(timed("left").put("position", position + 1), spent);
    flush =
        Background.start(
            "run-flush",
            () -> {
              close(ended);
              write(left);
              journal.sync();
              return true;
            });
  }

  public void event(Event event) {
    ObjectNode record = record("event").put("time", event.time().toString());
    record.put("kind", event.kind().key()).put("device", event.device());
    if (event.position() >= 0) {
      record.put("position", event.position() + 1);
    }
    if (event.code() != null) {
      record.put("code", event.code());
    }
    unchecked(() -> write(record.put("message", event.message())));
  }

  @Override
  public void close() throws IOException {
    try (journal) {
      close(leave());
      journal.sync();
    }
  }

  /**
   * No lost line can leave a later snapshot uncorrected: a radio's each carry this, and a reader's
   * are stored with it applied.
   */
  public void correctBy(Optional<GainCorrection> gains) {
    correction = gains;
    noiseWritten = new double[0];
    if (gains.isPresent() && !settings.usesPilots()) {
      unchecked(() -> write(gains.get().writeTo(timed("correction"))));
    }
  }

  void manifest(JsonNode manifest) throws IOException {
    write(record("run").set("manifest", manifest));
  }

  public void beginSession(int number, JsonNode resolved, Map<Role, DeviceDescription> devices)
      throws IOException {
    String platform =
        Text.format(
            "Java %s, %s %s",
            Runtime.version(), System.getProperty("os.name"), System.getProperty("os.arch"));
    ObjectNode record = timed("session").put("session", number);
    record.put("software_version", Resources.version()).put("platform", platform);
    record.set("settings", resolved);
    write(record.set("devices", Manifest.devicesJson(devices)));
    journal.sync();
    syncNames(folder);
  }

  public void endSession(String outcome, Map<Phase, Duration> spent) throws IOException {
    close(leave());
    write(withTimes(timed("end").put("outcome", outcome), spent));
    journal.sync();
  }

  /** Withdraws the checksum of a file that is lost and will be made again. */
  void disown(String name) throws IOException {
    write(record("disown").put("name", name));
  }

  /** Finishes a recording, and records the checksums of its files. */
  void seal(String recording, List<RawBlock> blocks) throws IOException {
    if (!RunFiles.holdsGains(recording)) {
      writeSigmfMeta(recording, blocks);
    }
    syncNames(folder.resolve(RunFiles.RAW));
    for (String name : RunFiles.of(recording)) {
      vouchFor(name);
    }
  }

  private void writeSigmfMeta(String recording, List<RawBlock> blocks) throws IOException {
    var radio = settings.radio();
    SigmfWriter.writeMeta(
        folder.resolve(RunFiles.meta(recording)),
        new SigmfWriter.Recording(
            radio.channels(),
            radio.sampleRateHz(),
            radio.carrierHz(),
            settings.name(),
            simulated,
            settings.storage().usesIntegers()),
        blocks.stream().filter(RawBlock::isKept).map(RawBlock::segment).toList());
  }

  private void storeShot(Sounding shot) throws IOException {
    ObjectNode record =
        shot.measured().capture().isPresent()
            ? storeSamples(shot, shot.measured().capture().get())
            : storeGains(shot, settings.shape().orElseThrow());
    write(
        record
            .put("boot_id", shot.latch().bootId())
            .put("latch_count", shot.latch().count())
            .put("pattern_checksum", shot.latch().checksum()));
  }

  private ObjectNode storeSamples(Sounding shot, Capture capture) throws IOException {
    // Adding the position moves the kept slots on from one position to the next.
    boolean kept = settings.storage().keeps((long) position + shot.slot());
    ObjectNode record =
        append(shot, kept ? Samples.of(capture.iq(), settings.storage()) : Samples.NONE);
    correction.ifPresent(gains -> gains.writeTo(record));
    StoredSnapshot.write(shot.snapshot(), record);
    return record;
  }

  private ObjectNode storeGains(Sounding shot, GainShape shape) throws IOException {
    double[] noise = shot.measured().noiseByFrequency();
    if (!Arrays.equals(noise, noiseWritten)) {
      double[] corrected = correction.map(gains -> gains.apply(noise)).orElse(noise);
      List<Float> rounded = Arrays.stream(corrected).mapToObj(v -> (float) v).toList();
      write(record("noise").set("variances", Json.tree(rounded)));
      noiseWritten = noise;
    }
    ComplexMatrix y = shot.snapshot().y();
    ObjectNode record =
        append(shot, Samples.of(correction.map(gains -> gains.apply(y)).orElse(y), shape));
    correction.ifPresent(gains -> record.put("gain_error", gains.error()));
    return record;
  }

  /** Adds a block to the visit's recording, and begins the record that says where it is. */
  private ObjectNode append(Sounding shot, Samples raw) throws IOException {
    if (visit == null) {
      visit = openVisit();
    }
    byte[] bytes = raw.bytes();
    long stepBytes = Samples.stepBytes(settings);
    RawBlock block =
        new RawBlock(
            position,
            shot.slot(),
            shot.requestId(),
            shot.time(),
            visit.recording(),
            visit.data().length() / stepBytes,
            (int) (bytes.length / stepBytes),
            raw.scale(),
            Journal.crc32(bytes, 0, bytes.length),
            shot.measured().capture().map(Capture::firstSampleIndex).orElse(0L),
            shot.measured().capture().map(Capture::streamId).orElse(""));
    visit.data().append(bytes);
    visit.blocks().add(block);
    return block.writeTo(record("snapshot"));
  }

  /** Every visit has a file of its own, so that raw data is never written twice. */
  private Visit openVisit() throws IOException {
    for (int number = 1; ; number++) {
      String recording =
          Text.format("%s%04d-%d", settings.usesPilots() ? "p" : "g", position + 1, number);
      Path data = folder.resolve(RunFiles.data(recording));
      if (!Files.exists(data)) {
        return new Visit(recording, new AppendFile(data, 0), new ArrayList<>());
      }
    }
  }

  /** Waits until the last visit is on the disk, and throws if it could not be put there. */
  private void awaitFlush() {
    Background<Boolean> pending = flush;
    flush = null;
    if (pending != null) {
      pending.awaitThroughInterrupts();
    }
  }

  private @Nullable Visit leave() {
    awaitFlush();
    Visit left = visit;
    visit = null;
    return left;
  }

  private void close(@Nullable Visit closing) throws IOException {
    if (closing != null) {
      try (AppendFile data = closing.data()) {
        data.sync();
      }
      seal(closing.recording(), closing.blocks());
    }
  }

  private synchronized void write(ObjectNode record) throws IOException {
    journal.append(Journal.encode(record.put("n", nextNumber)));
    nextNumber++;
  }

  private static ObjectNode record(String type) {
    return Json.object().put("n", 0).put("type", type);
  }

  private static ObjectNode timed(String type) {
    return record(type).put("time", Instant.now().toString());
  }

  private static ObjectNode withTimes(ObjectNode record, Map<Phase, Duration> spent) {
    ObjectNode times = record.putObject("spent_ms");
    spent.forEach((phase, duration) -> times.put(phase.key(), duration.toMillis()));
    return record;
  }

  /** Makes the names of new files survive a power cut, where the system can. */
  private static void syncNames(Path directory) {
    try (FileChannel channel = FileChannel.open(directory)) {
      channel.force(true);
    } catch (IOException e) {
      LOG.debug("{} cannot be synced, as is usual on Windows", directory, e);
    }
  }

  private interface Writing {
    void run() throws IOException;
  }

  private static void unchecked(Writing writing) {
    try {
      writing.run();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
