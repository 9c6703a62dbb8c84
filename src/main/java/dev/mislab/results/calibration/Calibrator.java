package dev.mislab.results.calibration;

import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.results.Uncertain;
import dev.mislab.results.calibration.Calibration.Source;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.IntStream;

/** Combines surveys of one layer by their precision. Their channels may differ. */
public final class Calibrator {
  private static final String SAME_SETUP = "combine only measurements of one set-up";

  private final List<Survey> surveys = new ArrayList<>();
  private final List<Finding> findings = new ArrayList<>();

  private Calibrator() {}

  /** One calibration for each frequency, from inputs that each have a survey for each. */
  public static List<Calibration> combineBands(List<List<Survey>> inputs) {
    int count = inputs.get(0).size();
    if (inputs.stream().anyMatch(input -> input.size() != count)) {
      throw new InputException(
          "the inputs have different numbers of frequencies; "
              + SAME_SETUP
              + ", or choose one with --frequency-hz");
    }
    return IntStream.range(0, count)
        .mapToObj(f -> combine(inputs.stream().map(input -> input.get(f)).toList()))
        .toList();
  }

  /** The calibration from one or more surveys. Those of another set-up are refused. */
  static Calibration combine(List<Survey> given) {
    Calibrator calibrator = new Calibrator();
    Conditions conditions = calibrator.commonConditions(given);
    // Of two that share data, the larger is kept.
    given.stream()
        .sorted(Comparator.comparingInt(survey -> -survey.source().snapshots()))
        .forEach(calibrator::addUnlessRepeated);
    calibrator.surveys.sort(Comparator.comparingInt(given::indexOf));
    return calibrator.calibration(conditions);
  }

  private Conditions commonConditions(List<Survey> given) {
    for (int i = 0; i < given.size(); i++) {
      for (Survey later : given.subList(i + 1, given.size())) {
        Survey survey = given.get(i);
        List<Finding> unchecked =
            survey
                .alone()
                .conditions()
                .requireSame(
                    survey.source().name(),
                    later.alone().conditions(),
                    later.source().name(),
                    SAME_SETUP);
        findings.addAll(i == 0 ? unchecked : List.of());
      }
    }
    return given.stream()
        .map(survey -> survey.alone().conditions())
        .reduce(Conditions::completedBy)
        .orElseThrow();
  }

  private void addUnlessRepeated(Survey survey) {
    String name = survey.source().name();
    Optional<Survey> twin = surveys.stream().filter(survey::sharesDataWith).findFirst();
    if (twin.isPresent()) {
      findings.add(
          Finding.warning(
              "shared_data",
              "%s repeats data of %s, noise included, so it is not counted again",
              name,
              twin.get().source().name()));
    } else {
      surveys.add(survey);
      survey.alone().findings().forEach(finding -> findings.add(finding.about(name)));
    }
  }

  private Calibration calibration(Conditions conditions) {
    List<Source> sources = surveys.stream().map(Survey::source).toList();
    if (sources.stream().map(Source::simulated).distinct().count() > 1) {
      findings.add(
          Finding.warning(
              "calibration_simulated",
              "simulated and real inputs are mixed, so the whole is marked as simulated"));
    }
    List<Uncertain> theta = theta(sources);
    boolean ideal = surveys.stream().allMatch(survey -> survey.alone().ideal());
    Optional<FixedLayerTerms> ms1 = ms1();
    return new Calibration(
        conditions, theta, ideal, footprint(), ms1, response(), sources, List.copyOf(findings));
  }

  /**
   * An input too noisy to show the footprint says nothing of it. One that needs a free D refutes
   * it.
   */
  private List<Tap> footprint() {
    return surveys.stream().allMatch(survey -> survey.alone().isRigid())
        ? Tap.combine(
            surveys.stream().flatMap(survey -> survey.alone().footprint().stream()).toList())
        : List.of();
  }

  /** From the input that shows most of MS1, and of those the most precise. The others check it. */
  private Optional<FixedLayerTerms> ms1() {
    List<FixedLayerTerms> shown =
        surveys.stream()
            .sorted(Comparator.comparingDouble(Survey::expectedNmseDb))
            .flatMap(survey -> survey.alone().ms1().stream())
            .sorted(Comparator.comparingInt(terms -> -terms.count()))
            .toList();
    shown.stream()
        .skip(1)
        .filter(other -> shown.get(0).statesDifferFrom(other))
        .forEach(
            other ->
                findings.add(
                    Finding.warning(
                        "inputs_disagree",
                        "%s and %s disagree on MS1's states, and the calibration holds those of the"
                            + " first; check that MS1 had the same bias and temperature in both",
                        shown.get(0).source(),
                        other.source())));
    return shown.stream().findFirst();
  }

  private List<Uncertain> theta(List<Source> sources) {
    List<Uncertain> mean = combineEach(sources.stream().map(Source::theta).toList());
    int freedom = (sources.size() - 1) * mean.size();
    double scatter = sources.stream().mapToDouble(source -> scatter(source, mean)).sum();
    if (freedom == 0 || scatter <= Change.limit(freedom)) {
      warnOfResponsesThatDiffer();
      return mean;
    }
    Source furthest =
        sources.stream().max(Comparator.comparingDouble(s -> scatter(s, mean))).orElseThrow();
    double widening = Math.sqrt(scatter / freedom);
    findings.add(
        Finding.warning(
            "inputs_disagree",
            "the inputs disagree on theta by %.1f times their error bars, %s the most, so the bars"
                + " are widened by as much; check that all measured the same layer, mounted alike",
            widening,
            furthest.name()));
    return mean.stream().map(part -> new Uncertain(part.value(), part.std() * widening)).toList();
  }

  private void warnOfResponsesThatDiffer() {
    Survey first = surveys.get(0);
    for (Survey other : surveys.subList(1, surveys.size())) {
      if (Change.inResponse(first.alone().response(), other.alone().response())) {
        findings.add(
            Finding.warning(
                "inputs_disagree",
                "%s and %s agree on theta but disagree on the response by position; check that MS2"
                    + " was mounted alike in both",
                first.source().name(),
                other.source().name()));
      }
    }
  }

  private static double scatter(Source source, List<Uncertain> mean) {
    return IntStream.range(0, mean.size())
        .mapToDouble(n -> source.theta().get(n).chiSquare(new Uncertain(mean.get(n).value(), 0)))
        .sum();
  }

  private Map<Integer, List<Uncertain>> response() {
    Map<Integer, List<List<Uncertain>>> rows = new TreeMap<>();
    for (Survey survey : surveys) {
      for (var row : survey.alone().response().entrySet()) {
        rows.computeIfAbsent(row.getKey(), none -> new ArrayList<>()).add(row.getValue());
      }
    }
    Map<Integer, List<Uncertain>> response = new TreeMap<>();
    rows.forEach((position, measured) -> response.put(position, combineEach(measured)));
    return response;
  }

  private static List<Uncertain> combineEach(List<List<Uncertain>> rows) {
    return IntStream.range(0, rows.get(0).size())
        .mapToObj(i -> Uncertain.combine(rows.stream().map(row -> row.get(i)).toList()))
        .toList();
  }
}
