package dev.mislab.cli.options;

import dev.mislab.base.AtomicFile;
import dev.mislab.base.InputException;
import dev.mislab.campaign.store.RunFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import picocli.CommandLine.Option;

/** The {@code --force} option, without which nothing is overwritten. */
public final class OutputFiles {
  @Option(names = "--force", description = "Overwrite earlier output.")
  private boolean force;

  public boolean force() {
    return force;
  }

  /** Checks that a file may be written, and makes its folder. Call it before the long work. */
  public Path claimFile(Path file) throws IOException {
    if (Files.isDirectory(file)) {
      throw new InputException(file + " is a folder; give the name of a file");
    }
    if (Files.exists(file) && !force) {
      throw new InputException(file + " exists; choose another name, or add --force to replace it");
    }
    Path parent = file.toAbsolutePath().getParent();
    if (parent != null) {
      makeFolder(parent);
    }
    return file;
  }

  /** As {@link #claimFile}, but not even {@code --force} replaces an input or a run's own file. */
  public Path claimDerived(Path file, Path... inputs) throws IOException {
    for (Path input : inputs) {
      if (Files.exists(file) && Files.exists(input) && Files.isSameFile(file, input)) {
        throw new InputException(file + " is an input; write to another name");
      }
    }
    if (RunFiles.belongsToRun(file)) {
      throw new InputException(file + " is part of a run folder's record; write to another name");
    }
    return claimFile(file);
  }

  /** Checks that a folder is new or empty, or may be written into, and makes it. */
  public Path claimFolder(Path folder) throws IOException {
    makeFolder(folder);
    try (Stream<Path> entries = Files.list(folder)) {
      if (!force && !entries.allMatch(AtomicFile::isLitter)) {
        throw new InputException(
            folder + " is not empty; choose another folder, or add --force to overwrite");
      }
    }
    return folder;
  }

  private static void makeFolder(Path folder) throws IOException {
    for (Path part = folder; part != null; part = part.getParent()) {
      if (Files.exists(part) && !Files.isDirectory(part)) {
        throw new InputException(part + " is a file; give the name of a folder");
      }
    }
    if (!Files.isDirectory(folder)) {
      Files.createDirectories(folder);
    }
    AtomicFile.clearPartials(folder);
  }
}
