package dev.mislab;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import dev.mislab.cli.Main;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
  /** Stands for every package below {@code device} that is not listed. */
  private static final String DRIVERS = "device.*";

  /** Each may use only those in earlier rows. A sub-package that is not listed is its parent. */
  private static final List<List<String>> ROWS =
      List.of(
          List.of("base"),
          List.of("math"),
          List.of("model"),
          List.of("estimate.model", "signal", "format", "device"),
          List.of("estimate.als", "estimate.joint"),
          List.of("estimate.terms"),
          List.of("estimate.selection"),
          List.of("estimate.uncertainty"),
          List.of("estimate.physical"),
          List.of("estimate", "training"),
          List.of("estimate.diagnosis"),
          List.of("device.link"),
          List.of(DRIVERS),
          List.of("campaign.plan", "campaign.progress"),
          List.of("campaign.instrument"),
          List.of("campaign.store"),
          List.of("campaign", "analysis"),
          List.of("calibration", "steering", "sim", "captureservice", "conform"),
          List.of("sweep", "report"),
          List.of("comparison", "web"),
          List.of("bench", "control"),
          List.of("api", "cli.console"),
          List.of("cli.options"),
          List.of("cli.measuring", "cli.analysing", "cli.devices"),
          List.of("cli"));

  private static final JavaClasses SOURCE =
      new ClassFileImporter()
          .importUrl(Main.class.getProtectionDomain().getCodeSource().getLocation());

  @Test
  void packagesUseOnlyEarlierRows() {
    Set<String> violations = new TreeSet<>();
    for (JavaClass user : SOURCE) {
      for (JavaClass used : ourDependencies(user)) {
        if (!part(user).equals(part(used)) && row(used) >= row(user)) {
          violations.add(user.getName() + " uses " + used.getName());
        }
      }
    }
    assertThat(SOURCE).hasSizeGreaterThan(100);
    assertThat(violations).isEmpty();
  }

  @Test
  void theSimulatorSharesNoCodeWithTheEstimators() {
    noClasses()
        .that()
        .resideInAPackage("dev.mislab.sim..")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("dev.mislab.estimate..")
        .check(SOURCE);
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
    Set<String> shared = new TreeSet<>(Set.of("dev.mislab.cli.Main", "dev.mislab.base.Limits"));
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
        .filteredOn(type -> !part(type).equals("api") && !shared.contains(type.getName()))
        .extracting(JavaClass::getName)
        .isEmpty();
  }

  private static List<JavaClass> ourDependencies(JavaClass user) {
    return user.getDirectDependenciesFromSelf().stream()
        .map(dependency -> dependency.getTargetClass().getBaseComponentType())
        .filter(used -> used.getPackageName().startsWith("dev.mislab."))
        .toList();
  }

  private static boolean isDriver(JavaClass type) {
    return type.getPackageName().matches("dev\\.mislab\\.device\\.(?!link$).+");
  }

  private static String part(JavaClass type) {
    if (isDriver(type)) {
      return type.getPackageName();
    }
    return ROWS.stream()
        .flatMap(List::stream)
        .filter(part -> (type.getPackageName() + ".").startsWith("dev.mislab." + part + "."))
        .max(Comparator.comparingInt(String::length))
        .orElseThrow(() -> new AssertionError(type.getPackageName() + " has no row"));
  }

  private static int row(JavaClass type) {
    String part = isDriver(type) ? DRIVERS : part(type);
    return ROWS.indexOf(ROWS.stream().filter(row -> row.contains(part)).findAny().orElseThrow());
  }
}
