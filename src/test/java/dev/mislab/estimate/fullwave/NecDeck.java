package dev.mislab.estimate.fullwave;

import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.base.Text;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.testing.Programs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Parallel wire dipoles over a perfect ground, solved by nec2c. Lengths are in wavelengths. */
final class NecDeck {
  private static final double HALF_LENGTH = 0.225;
  private static final double RADIUS = 0.003;
  private static final int SEGMENTS = 5;
  private static final int FEED = (SEGMENTS + 1) / 2;

  /** A row of the table of currents: segment, tag, centre and length, then the current. */
  private static final Pattern CURRENT =
      Pattern.compile(
          " *(\\d+) +(\\d+)(?: +-?\\d+\\.\\d+){4} +(\\S+E\\S+) +(\\S+E\\S+) +\\S+ +\\S+ *");

  /** The centre of a dipole. */
  record Point(double x, double y, double z) {}

  private final List<Point> ports;
  private final List<String> wires = new ArrayList<>();
  private final List<String> loads = new ArrayList<>();

  NecDeck(List<Point> ports) {
    this.ports = ports;
    ports.forEach(this::addWire);
  }

  /** Adds a dipole that has a load in place of a port. */
  void addScatterer(Point centre, Complex ohms) {
    addWire(centre);
    loads.add(
        Text.format("LD 4 %d %d %d %.2f %.2f", wires.size(), FEED, FEED, ohms.re(), ohms.im()));
  }

  /**
   * Drives each port in turn with 1 V while the others are shorted, and reads all their currents.
   */
  ComplexMatrix admittance(Path folder) throws IOException {
    List<String> cards = new ArrayList<>(List.of("CE"));
    cards.addAll(wires);
    // At 299.8 MHz a wavelength is one metre.
    cards.addAll(List.of("GE 1", "GN 1", "FR 0 1 0 0 299.8 0"));
    cards.addAll(loads);
    for (int tag = 1; tag <= ports.size(); tag++) {
      cards.addAll(List.of(Text.format("EX 0 %d %d 0 1 0", tag, FEED), "XQ"));
    }
    cards.add("EN");
    Files.write(folder.resolve("deck.nec"), cards);
    // nec2c refuses long file names, so it runs in the folder.
    Programs.Result run =
        Programs.run(
            Duration.ofMinutes(5),
            new ProcessBuilder(Programs.require("nec2c"), "-ideck.nec", "-odeck.out")
                .directory(folder.toFile()));
    assertThat(run.exitCode()).as(run.err()).isZero();
    List<Complex> currents = feedCurrents(folder.resolve("deck.out"));
    assertThat(currents).hasSize(ports.size() * ports.size());
    return ComplexMatrix.of(
        ports.size(), ports.size(), (port, driven) -> currents.get(driven * ports.size() + port));
  }

  private List<Complex> feedCurrents(Path listing) throws IOException {
    try (Stream<String> lines = Files.lines(listing)) {
      return lines
          .map(CURRENT::matcher)
          .filter(Matcher::matches)
          .filter(row -> Integer.parseInt(row.group(1)) % SEGMENTS == FEED)
          .filter(row -> Integer.parseInt(row.group(2)) <= ports.size())
          .map(
              row ->
                  new Complex(Double.parseDouble(row.group(3)), Double.parseDouble(row.group(4))))
          .toList();
    }
  }

  private void addWire(Point at) {
    wires.add(
        Text.format(
            "GW %d %d %.3f %.3f %.3f %.3f %.3f %.3f %.3f",
            wires.size() + 1,
            SEGMENTS,
            at.x(),
            at.y() - HALF_LENGTH,
            at.z(),
            at.x(),
            at.y() + HALF_LENGTH,
            at.z(),
            RADIUS));
  }
}
