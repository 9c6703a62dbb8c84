package dev.mislab.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.mislab.base.AtomicFile;
import dev.mislab.cli.options.OutputFiles;
import dev.mislab.testing.CampaignText;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Hidden files that the user did not make. */
class LeftoversTest {
  @TempDir Path temp;

  @Test
  void aFolderWithOnlyAFileManagersFilesIsEmpty() throws IOException {
    for (String name : List.of("lab", "run")) {
      Files.createFile(Files.createDirectory(temp.resolve(name)).resolve(".DS_Store"));
      Files.createFile(temp.resolve(name).resolve("Thumbs.db"));
    }
    Path file = CampaignText.small().with("surface.ms2 = 'none'").writeTo(temp.resolve("c.toml"));

    assertThat(new OutputFiles().claimFolder(temp.resolve("lab"))).isDirectory();
    assertThat(Cli.json("run", file, "--out", temp.resolve("run")).path("snapshots").asInt())
        .isEqualTo(17);
    Files.createFile(temp.resolve("lab/.notes"));
    assertThatThrownBy(() -> new OutputFiles().claimFolder(temp.resolve("lab")))
        .hasMessageContaining("not empty");
  }

  @Test
  void theNextOutputClearsWhatAKilledOneLeftAndNothingElse() throws IOException {
    Path killed = Files.createFile(temp.resolve(".monday.npz.partial"));
    Path foreign = Files.createFile(temp.resolve(".film.mkv.partial"));

    AtomicFile.write(
        temp.resolve("busy.npz"), out -> new OutputFiles().claimFile(temp.resolve("tuesday.npz")));

    assertThat(killed).doesNotExist();
    assertThat(foreign).exists();
    assertThat(temp.resolve("busy.npz")).exists();
  }
}
