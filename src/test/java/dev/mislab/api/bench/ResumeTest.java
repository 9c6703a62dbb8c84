package dev.mislab.api.bench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.mislab.api.Campaign;
import dev.mislab.api.Rig;
import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.base.StoppedException;
import dev.mislab.campaign.progress.Event;
import dev.mislab.campaign.store.FolderLock;
import dev.mislab.campaign.store.Inspection;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.campaign.store.SessionRecord;
import dev.mislab.campaign.store.StoredSnapshot;
import dev.mislab.device.DeviceException;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.results.Analysis;
import dev.mislab.results.Input;
import dev.mislab.testing.CampaignText;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ResumeTest {
  private static final CampaignText SMALL =
      CampaignText.small().with("stage.origin_mm = [-60, -60]");

  @TempDir Path folder;

  private void stopAfter40(CampaignText campaign) {
    assertThatThrownBy(() -> Sessions.stoppingAt(40, campaign, Wiring.PLAIN).run(folder, false))
        .isInstanceOf(StoppedException.class);
  }

  private List<String> requestIds() throws IOException {
    return RunFolder.open(folder).snapshots().stream().map(StoredSnapshot::requestId).toList();
  }

  private List<String> damage() throws IOException {
    return new Inspection(RunFolder.open(folder)).damage();
  }

  private void resumeToASoundRun() throws IOException {
    Analysis analysis = Sessions.of(SMALL).resume(folder, false);
    assertThat(analysis.snapshots()).isEqualTo(153);
    assertThat(analysis.errors().orElseThrow().cascadeNmseDb()).isLessThan(-23);
    assertThat(analysis.estimate().warnings()).isEmpty();
    assertThat(damage()).isEmpty();
  }

  @Test
  void keepsWhatWasMeasuredAndChecksTheRoom() throws IOException {
    stopAfter40(SMALL);
    List<String> before = requestIds();
    byte[] raw = Files.readAllBytes(folder.resolve("raw/p0003-1.sigmf-data"));
    resumeToASoundRun();

    RunFolder run = RunFolder.open(folder);
    assertThat(before).hasSize(40);
    assertThat(requestIds()).startsWith(before.toArray(String[]::new));
    assertThat(folder.resolve("raw/p0003-1.sigmf-data")).hasBinaryContent(raw);
    assertThat(run.sessions())
        .extracting(SessionRecord::outcome)
        .containsExactly("interrupted", "complete");
    assertThat(run.events())
        .extracting(Event::message)
        .anyMatch(m -> m.contains("room is unchanged"));
    for (int u = 0; u < 9; u++) {
      var slab = run.measurement().y().slab(u);
      assertThat(run.measurementFromRaw().y().slab(u).distanceSquared(slab))
          .isLessThan(1e-12 * slab.energy());
    }
  }

  @Test
  void anUnfinishedRunIsEstimatedFromItsCompletePositions() throws IOException {
    stopAfter40(SMALL);
    RunFolder run = RunFolder.open(folder);
    Analysis analysis = Input.of(run, run.band()).analyse(Sessions.AUTO);

    assertThat(analysis.snapshots()).isEqualTo(34);
    assertThat(analysis.estimate().warnings())
        .anyMatch(w -> w.contains("2 complete positions of 9"));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "journal.jsonl",
        "run.json",
        "truth.npz",
        "raw/p0003-1.sigmf-data",
        "raw/p0003-1.sigmf-meta"
      })
  void aTornFileIsNamedAndRepaired(String name) throws IOException {
    stopAfter40(SMALL);
    byte[] bytes = Files.readAllBytes(folder.resolve(name));
    Files.write(folder.resolve(name), Arrays.copyOf(bytes, bytes.length - 777));

    assertThat(damage()).isNotEmpty().allMatch(line -> line.startsWith(name));
    resumeToASoundRun();
  }

  @Test
  void oneFlippedBitInAFinishedRunCostsOneSnapshot() throws IOException {
    Sessions.of(SMALL).run(folder, false);
    List<String> before = requestIds();
    Path data = folder.resolve("raw/p0005-1.sigmf-data");
    byte[] bytes = Files.readAllBytes(data);
    bytes[bytes.length / 2] ^= 1;
    Files.write(data, bytes);

    assertThat(damage()).anyMatch(line -> line.contains("position 5, slot 11 "));
    assertThatThrownBy(() -> RunFolder.open(folder).measurementFromRaw())
        .hasMessageContaining("slot 11");
    resumeToASoundRun();
    assertThat(requestIds()).filteredOn(id -> !before.contains(id)).hasSize(1);
  }

  @Test
  void aFinishedRunKeepsItsResult() throws IOException {
    Sessions.of(SMALL).run(folder, false);
    byte[] journal = Files.readAllBytes(folder.resolve("journal.jsonl"));
    resumeToASoundRun();

    assertThat(folder.resolve("journal.jsonl")).hasBinaryContent(journal);
    Session other = Sessions.plain(Setup.parse(SMALL.toString()), FitOptions.of(Method.TALS));
    assertThat(other.resume(folder, false).estimate().findings())
        .extracting(Finding::code)
        .contains("result_not_saved");
  }

  @Test
  void anAlarmStopsTheCampaignAndResumeFinishesIt() throws IOException {
    CampaignText faulty = SMALL.with("sim.faults = [{kind = 'stage_limit', at = 3}]");
    assertThatThrownBy(() -> Sessions.of(faulty).run(folder, false))
        .isInstanceOf(DeviceException.class);

    assertThat(RunFolder.open(folder).events())
        .extracting(Event::kind)
        .containsExactly(Event.Kind.STOP);
    resumeToASoundRun();
  }

  @Test
  void refusesSettingsThatMatterAndTakesOthers() throws IOException {
    stopAfter40(SMALL);
    assertThatThrownBy(() -> Sessions.of(SMALL.with("surface.pitch_mm = 24")).resume(folder, false))
        .isInstanceOf(InputException.class)
        .hasMessageContaining("surface.pitch_mm was 25.0");

    CampaignText patient = SMALL.with("surface.pitch_mm = 25", "radio.timeout_ms = 9000");
    assertThat(Sessions.of(patient).resume(folder, false).snapshots()).isEqualTo(153);
  }

  @Test
  void refusesAnEditedManifest() throws IOException {
    stopAfter40(SMALL);
    Path manifest = folder.resolve("run.json");
    Files.writeString(manifest, Files.readString(manifest).replace("25.0", "24.0"));

    assertThatThrownBy(this::resumeToASoundRun).hasMessageContaining("was edited");
  }

  @Test
  void refusesOtherHardwareAndWarnsOfAnotherRoom() throws IOException {
    stopAfter40(SMALL);
    try (Rig rig =
        Campaign.parse(SMALL.with("sim.stage_firmware = 'grblhal'").toString()).startRig()) {
      assertThatThrownBy(() -> Sessions.of(on(rig)).resume(folder, false))
          .isInstanceOf(InputException.class)
          .hasMessageContaining("the stage is not the one");
    }
    try (Rig rig = Campaign.parse(SMALL.with("seed = 2").toString()).startRig()) {
      Analysis analysis = Sessions.of(on(rig)).resume(folder, false);
      assertThat(analysis.estimate().findings()).extracting(Finding::code).contains("room_changed");
      assertThat(analysis.estimate().trustworthy()).isFalse();
    }
  }

  @Test
  void anUnhomedStageNeedsTheUsersWord() throws IOException {
    CampaignText unhomed = SMALL.with("stage.home = false");
    stopAfter40(unhomed);

    assertThatThrownBy(() -> Sessions.of(unhomed).resume(folder, false))
        .hasMessageContaining("--at-start");
    assertThat(Sessions.of(unhomed).resume(folder, true).estimate().warnings()).isEmpty();
  }

  @Test
  void aLostStepCheckAfterABreakSaysWhatItMissed() throws IOException {
    CampaignText checked =
        CampaignText.small().with("stage.driver = 'zaber'", "stage.rehome_at_end = true");
    stopAfter40(checked);

    assertThat(Sessions.of(checked).resume(folder, false).estimate().findings())
        .extracting(Finding::code)
        .containsExactly("lost_steps_unchecked");
  }

  @Test
  void aLockedFolderIsRefused() throws IOException {
    stopAfter40(SMALL);
    try (FolderLock held = FolderLock.acquire(folder)) {
      assertThatThrownBy(this::resumeToASoundRun).hasMessageContaining("in use");
      assertThatThrownBy(() -> Sessions.of(SMALL).run(folder, true)).hasMessageContaining("in use");
    }
    assertThat(requestIds()).hasSize(40);
  }

  private static CampaignText on(Rig rig) {
    return SMALL
        .with("stage.port = '" + rig.port() + "'")
        .with("surface.broker = '" + rig.broker() + "'", "radio.service = '" + rig.service() + "'")
        .with("stage.settle_ms = 0", "surface.settle_ms = 0");
  }
}
