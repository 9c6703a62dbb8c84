package dev.mislab;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import dev.mislab.cli.Main;
import dev.mislab.device.capture.RadioSettings;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
  private static final int MOST_FILES = 30;

  /**
   * The nine rooms, each with its parts. A room uses only the rooms above it. Inside a room, a part
   * uses only those before it, and parts that one string joins do not use each other. A package
   * that is not listed belongs to its parent; "." is the room's own package.
   */
  private static final List<List<String>> ROOMS =
      List.of(
          List.of("base", "."),
          List.of("math", "."),
          List.of("model", ".", "signal recordings tables", "arrays", "settings"),
          List.of(
              "device",
              ".",
              "link",
              "grbl zaber line script mqtt capture scpi",
              "captureservice conform"),
          List.of(
              "estimate",
              "model",
              "solver",
              "terms",
              "selection",
              "uncertainty",
              ". training",
              "diagnosis"),
          List.of("campaign", "plan progress", "instrument", "store", ". sim"),
          List.of("results", ".", "calibration steering", "comparison", "sweep report"),
          List.of("api", "bench", "."),
          List.of("cli", "web", "control console", "options", "measuring analysing devices", "."));

  /** The rank of each part, by its package's name. */
  private static final Map<String, Integer> RANKS = ranks();

  private static final JavaClasses SOURCE =
      new ClassFileImporter()
          .importUrl(Main.class.getProtectionDomain().getCodeSource().getLocation());

  @Test
  void packagesUseOnlyThoseBeforeThem() {
    Set<String> violations = new TreeSet<>();
    for (JavaClass user : SOURCE) {
      for (JavaClass used : ourDependencies(user)) {
        if (!part(user).equals(part(used)) && RANKS.get(part(used)) >= RANKS.get(part(user))) {
          violations.add(user.getName() + " uses " + used.getName());
        }
      }
    }
    assertThat(SOURCE).hasSizeGreaterThan(100);
    assertThat(violations).isEmpty();
  }

  @Test
  void noPackageHasMoreThanThirtyFiles() {
    Map<String, Long> files =
        SOURCE.stream()
            .filter(JavaClass::isTopLevelClass)
            .collect(Collectors.groupingBy(JavaClass::getPackageName, Collectors.counting()));

    assertThat(files)
        .allSatisfy((name, n) -> assertThat(n).as(name).isLessThanOrEqualTo(MOST_FILES));
  }

  @Test
  void theSimulatorSharesNoCodeWithTheEstimators() {
    noClasses()
        .that()
        .resideInAPackage("dev.mislab.campaign.sim..")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("dev.mislab.estimate..")
        .check(SOURCE);
  }

  /** Beside an analyser or a script the radio's settings are mere defaults, so ask Settings. */
  @Test
  void noResultTakesItsAntennasOrItsCarrierFromTheRadio() {
    for (String figure : List.of("rx", "tx", "carrierHz")) {
      noClasses()
          .that()
          .resideInAnyPackage(
              "dev.mislab.results..",
              "dev.mislab.api..",
              "dev.mislab.cli.measuring",
              "dev.mislab.cli.control",
              "dev.mislab.cli.web",
              "dev.mislab.cli.analysing")
          .should()
          .callMethod(RadioSettings.class, figure)
          .check(SOURCE);
    }
  }

  @Test
  void noTwoClassesShareAName() {
    assertThat(SOURCE.stream().filter(JavaClass::isTopLevelClass).map(JavaClass::getSimpleName))
        .filteredOn(name -> !name.equals("package-info"))
        .doesNotHaveDuplicates();
  }

  @Test
  void nothingDependsOnTheDefaultLocale() {
    noClasses()
        .should()
        .callMethod(String.class, "format", String.class, Object[].class)
        .orShould()
        .callMethod(String.class, "formatted", Object[].class)
        .orShould()
        .callMethod(String.class, "toLowerCase")
        .orShould()
        .callMethod(String.class, "toUpperCase")
        .orShould()
        .callMethod(Locale.class, "getDefault")
        .check(SOURCE);
  }

  @Test
  void aTypeIsPublicOnlyIfAnotherPackageUsesIt() {
    // The compiler inlines the constants of Limits, which hides their users.
    Set<String> shared =
        new TreeSet<>(
            Set.of(
                "dev.mislab.cli.Main",
                "dev.mislab.base.Limits",
                "dev.mislab.estimate.model.SelectionLimits"));
    for (JavaClass user : SOURCE) {
      List<JavaClass> used = new ArrayList<>(ourDependencies(user));
      // Lambdas and chained calls need types that they never name.
      user.getCodeUnitAccessesFromSelf().stream()
          .flatMap(access -> access.getTarget().resolveMember().stream())
          .forEach(member -> used.addAll(member.getAllInvolvedRawTypes()));
      used.stream()
          .filter(type -> !type.getPackageName().equals(user.getPackageName()))
          .forEach(type -> shared.add(type.getName().replaceFirst("\\$.*", "")));
    }
    assertThat(SOURCE.stream())
        .filteredOn(
            type -> type.isTopLevelClass() && type.getModifiers().contains(JavaModifier.PUBLIC))
        .filteredOn(
            type -> !part(type).equals("dev.mislab.api") && !shared.contains(type.getName()))
        .extracting(JavaClass::getName)
        .isEmpty();
  }

  private static List<JavaClass> ourDependencies(JavaClass user) {
    return user.getDirectDependenciesFromSelf().stream()
        .map(dependency -> dependency.getTargetClass().getBaseComponentType())
        .filter(used -> used.getPackageName().startsWith("dev.mislab."))
        .toList();
  }

  private static Map<String, Integer> ranks() {
    Map<String, Integer> ranks = new HashMap<>();
    for (List<String> room : ROOMS) {
      String prefix = "dev.mislab." + room.get(0);
      for (String parts : room.subList(1, room.size())) {
        int rank = ranks.size();
        for (String part : parts.split(" ", -1)) {
          ranks.put(part.equals(".") ? prefix : prefix + "." + part, rank);
        }
      }
    }
    return ranks;
  }

  private static String part(JavaClass type) {
    return RANKS.keySet().stream()
        .filter(part -> (type.getPackageName() + ".").startsWith(part + "."))
        .max(Comparator.comparingInt(String::length))
        .orElseThrow(() -> new AssertionError(type.getPackageName() + " is in no room"));
  }
}
