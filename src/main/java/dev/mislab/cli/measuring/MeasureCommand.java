package dev.mislab.cli.measuring;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.api.bench.Setup;
import dev.mislab.base.Json;
import dev.mislab.base.Limits;
import dev.mislab.campaign.plan.Codebook;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.plan.Settings;
import dev.mislab.cli.options.OutputFiles;
import dev.mislab.model.Beam;
import dev.mislab.model.PatternSchedule;
import dev.mislab.model.arrays.PatternFile;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "measure",
    description = "Measure any patterns at any positions, and fit nothing.",
    footer = {
      "",
      "Example:",
      "  mislab measure campaign.toml --beams=-60:60:31 --positions 25 --out beams",
      "  mislab measure campaign.toml --patterns steered.csv --repeats 10 --out again"
    })
public final class MeasureCommand extends RecordingCommand {
  private static final String NUMBER = "([+-]?[0-9]{1,3}(?:\\.[0-9]+)?)";
  private static final Pattern SWEEP = Pattern.compile(NUMBER + ":" + NUMBER + ":([0-9]{1,4})");
  private static final Pattern PAIR = Pattern.compile(NUMBER + ":" + NUMBER);

  @Parameters(paramLabel = "FILE", description = "The campaign file.")
  private Path file;

  @Option(names = "--out", paramLabel = "DIR", required = true, description = "The run folder.")
  private Path folder;

  @Option(
      names = "--patterns",
      paramLabel = "FILE",
      description = "A table of patterns, in place of those under [training].")
  private @Nullable Path patterns;

  @Option(
      names = "--beams",
      paramLabel = "FROM:TO:COUNT",
      description = "COUNT beams from FROM to TO degrees of azimuth, in place of the patterns.")
  private @Nullable String beams;

  @Option(names = "--elevation", paramLabel = "DEG", description = "That of the beams. Default 0.")
  private @Nullable Double elevation;

  @Option(
      names = "--feed",
      paramLabel = "AZIMUTH:ELEVATION",
      description = "Where the transmitter is, for the beams, in degrees. Default 0:0.")
  private @Nullable String feed;

  @Option(
      names = "--positions",
      paramLabel = "N",
      split = ",",
      description = "Where MS2 goes, from 1. By default as the table or [training] says.")
  private List<Integer> positions = new ArrayList<>();

  @Option(
      names = "--repeats",
      paramLabel = "N",
      description = "Go through the patterns so many times at each position. Default 1.")
  private int repeats = 1;

  @Mixin private OutputFiles output;

  @Override
  protected void execute() throws IOException {
    refuseIf(beams != null && patterns != null, "give either --beams or --patterns");
    refuseIf(
        beams == null && (elevation != null || feed != null),
        "--elevation and --feed describe beams; add --beams FROM:TO:COUNT");
    Setup setup = readCampaign(file);
    Settings settings = setup.settings();
    int[] where = positions(settings);
    ObjectNode recipe = Json.object();
    Codebook codebook;
    PatternSchedule schedule;
    if (beams == null) {
      String source =
          patterns == null ? Codebook.FROM_TRAINING : "" + patterns.toAbsolutePath().normalize();
      recipe.put("patterns", source);
      codebook = new Codebook(repeats, List.of(), recipe);
      schedule = Codebook.patterns(settings, Optional.ofNullable(patterns), where);
    } else {
      double elevationDeg = angle("--elevation", elevation == null ? 0 : elevation);
      double[] feedDeg = feedDeg();
      recipe
          .put("beams", beams.strip())
          .put("elevation_deg", elevationDeg)
          .set("feed_deg", Json.tree(feedDeg));
      codebook = new Codebook(repeats, azimuthsDeg(beams), recipe);
      schedule = codebook.beams(settings, elevationDeg, Beam.toward(feedDeg[0], feedDeg[1]));
    }
    Plan plan = codebook.plan(settings, schedule, where);
    measureCodebook(setup, session -> session.run(plan, folder, output.force()));
  }

  private int[] positions(Settings settings) {
    int count = settings.geometry().positions().count();
    refuseIf(
        positions.stream().filter(u -> u >= 1 && u <= count).distinct().count() < positions.size(),
        "--positions must be different numbers from 1 to " + count + ", as in 1,7");
    if (!positions.isEmpty()) {
      return positions.stream().mapToInt(u -> u - 1).toArray();
    }
    int[] stated = settings.training().positions();
    // A campaign file that names its own table and its own positions means both.
    boolean mayChoose = beams == null && stated.length == count;
    return Optional.ofNullable(patterns)
        .or(() -> settings.training().patternFile().filter(own -> mayChoose))
        .map(path -> PatternFile.positions(path, settings.geometry()))
        .filter(named -> named.length > 0)
        .orElse(stated);
  }

  private static List<Double> azimuthsDeg(String sweep) {
    Matcher parts = SWEEP.matcher(sweep.strip());
    refuseIf(!parts.matches(), "--beams must be FROM:TO:COUNT, as in --beams=-60:60:31");
    double from = angle("--beams", Double.parseDouble(parts.group(1)));
    double to = angle("--beams", Double.parseDouble(parts.group(2)));
    int count = Integer.parseInt(parts.group(3));
    refuseIf(
        count < 1 || count > Limits.SLOTS || (count == 1 && from != to),
        "--beams needs a COUNT from 2 to " + Limits.SLOTS + ", or 1 with FROM equal to TO");
    return IntStream.range(0, count)
        .mapToObj(i -> from + (to - from) * i / Math.max(1, count - 1))
        .toList();
  }

  private double[] feedDeg() {
    Matcher parts = PAIR.matcher(feed == null ? "0:0" : feed.strip());
    refuseIf(!parts.matches(), "--feed must be AZIMUTH:ELEVATION in degrees, as in --feed=-30:0");
    return Stream.of(parts.group(1), parts.group(2))
        .mapToDouble(part -> angle("--feed", Double.parseDouble(part)))
        .toArray();
  }

  private static double angle(String option, double degrees) {
    requireWithin(option, degrees, -90, 90);
    return degrees;
  }
}
