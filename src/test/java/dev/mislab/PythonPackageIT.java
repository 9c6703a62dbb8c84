package dev.mislab;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.mislab.api.Estimation;
import dev.mislab.base.Resources;
import dev.mislab.base.Text;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.model.Measurement;
import dev.mislab.testing.CampaignText;
import dev.mislab.testing.Programs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The package as pip installs it, used away from the checkout. */
class PythonPackageIT {
  private static final Duration PATIENCE = Duration.ofMinutes(4);
  private static final Path CHECKOUT = Path.of("").toAbsolutePath();

  /** Otherwise pip would have Maven build again, under the tests that are running. */
  private static final Map<String, String> BUILT =
      Map.of("MISLAB_JAR", CHECKOUT.resolve("target/mislab.jar").toString());

  @TempDir private static Path temp;
  private static Path bin;

  @TempDir private Path work;

  @BeforeAll
  static void installFromAWheel() {
    String python = Programs.python("ipykernel, matplotlib, nbclient, numpy, pip, venv");
    Path venv = temp.resolve("my venv");
    bin = venv.resolve("bin");
    succeed(
        temp,
        Map.of(),
        python,
        "-m",
        "venv",
        "--system-site-packages",
        "--without-pip",
        venv.toString());
    pip(BUILT, "wheel", CHECKOUT.resolve("python").toString());
    pip(Map.of(), "install", "mislab-" + Resources.version() + "-py3-none-any.whl");
  }

  @Test
  void installsFromACheckoutAndAGitUrlWithTheCommand() throws IOException {
    String script =
        "cp -r \"$1/python\" . && git init -q && git add . && git -c user.name=a -c user.email=a@localhost commit -qm a";
    Programs.require("git");
    succeed(work, Map.of(), "sh", "-c", script, "sh", CHECKOUT.toString());

    for (String source :
        List.of(CHECKOUT + "/python", "git+file://" + work + "#subdirectory=python")) {
      Path target = Files.createTempDirectory(temp, "site");
      pip(BUILT, "install", "--target", target.toString(), source);
      // A variable that leads back to the command itself must not send it in circles.
      String command = target.resolve("bin/mislab").toString();
      Map<String, String> variables =
          Map.of("PYTHONPATH", target.toString(), "MISLAB_PROGRAM", command);
      assertThat(succeed(temp, variables, command, "--version"))
          .startsWith("mislab " + Resources.version());
    }
  }

  @Test
  @Tag("slow")
  void buildsTheProgramWhenInstalledFromTheRepository() throws IOException {
    pip(
        Map.of(),
        "install",
        "--target",
        work.toString(),
        "git+file://" + CHECKOUT + "#subdirectory=python");

    assertThat(Files.size(work.resolve("mislab/lib/mislab.jar"))).isGreaterThan(10_000_000);
  }

  @Test
  void aCampaignOnThreeFunctionsIsKilledAndInterruptedAndResumesSound() throws IOException {
    Files.copy(Path.of("src/test/python/own_bench.py"), work.resolve("own_bench.py"));
    Files.writeString(
        work.resolve("campaign.toml"),
        "surface.ms1 = '4x4'\nsurface.settle_ms = 0\nstage.settle_ms = 0\ntraining.slots = 24");
    String imports = "import mislab\nfrom own_bench import *\n";
    String resume =
        "fit = mislab.resume('runs/a', set_pattern=set_pattern, move=move, read=read)\n";

    Programs.Result killed =
        python(Map.of("SIGNAL", "SIGKILL", "SIGNAL_AT", "170"), imports + example(1));
    assertThat(killed.exitCode()).as(killed.err()).isEqualTo(137);
    awaitNoProgramLeft();
    long kept = snapshots();
    // The first readings measure the noise.
    assertThat(kept).isBetween(30L, 170L);

    Programs.Result interrupted =
        python(Map.of("SIGNAL", "SIGINT", "SIGNAL_AT", "170", "NOISE_SEED", "3"), imports + resume);
    assertThat(interrupted.err()).contains("KeyboardInterrupt", "mislab resume");
    awaitNoProgramLeft();
    assertThat(snapshots()).isGreaterThan(kept);

    Programs.Result finished =
        python(
            Map.of("NOISE_SEED", "4"),
            imports
                + resume
                + "print(fit.verdict, fit.snapshots, fit.simulated, error_db(fit.cascade) < -40)");
    assertThat(finished.out().strip()).as(finished.err()).isEqualTo("sound 216 False True");
    assertThat(finished.err()).contains("Measuring");
  }

  @Test
  void theFunctionsWorkOnArraysAndFoldersAndSayWhatIsWrong() throws IOException {
    Files.copy(Path.of("src/test/python/package_calls.py"), work.resolve("package_calls.py"));
    Files.writeString(work.resolve("example.py"), example(0));

    succeed(
        work,
        Map.of(),
        bin + "/python",
        "package_calls.py",
        CHECKOUT.resolve("docs/arrays.md").toString());
  }

  @Test
  void aJupyterKernelRunsTheNotebook() {
    String script =
        """
        import re, sys, nbclient, nbformat
        notebook = nbclient.execute(nbformat.read(sys.argv[1], 4), timeout=200)
        outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
        shown = {kind: data for output in outputs for kind, data in output.get("data", {}).items()}
        assert "The estimate is sound" in shown["text/html"] and "image/png" in shown
        printed = "".join(output.get("text", "") for output in outputs)
        predicted, measured = map(float, re.findall(r"(\\S+) dB", printed.split("predicted")[-1]))
        assert predicted > 9 and abs(measured - predicted) < 0.5, printed
        """;
    Map<String, String> own =
        Map.of("PATH", bin + ":" + System.getenv("PATH"), "HOME", work.toString());

    // The kernel is the virtual environment's Python, in which the package is installed.
    succeed(work, own, bin + "/python", "-m", "ipykernel", "install", "--user");
    succeed(work, own, bin + "/python", "-c", script, CHECKOUT + "/python/examples/steering.ipynb");
  }

  /** A benchmark: what starting Java, passing the arrays and a cold fit add to a warm fit. */
  @Test
  @Tag("slow")
  void printsTheCostOfCallingEstimate() throws IOException {
    CampaignText.paper().writeTo(work.resolve("campaign.toml"));
    String script =
        """
        import timeit, mislab, numpy
        mislab.run("campaign.toml", "a")
        data = mislab.load_run("a")
        call = lambda: mislab.estimate(data["Y"], data["C"], ms1="8x8", ms2="2x2")
        print(numpy.median(timeit.repeat(call, number=1, repeat=5)))
        """;
    double callS =
        Double.parseDouble(
            succeed(work, Map.of("MISLAB_JAVA_OPTS", ""), bin + "/python", "-c", script));
    Measurement data = RunFolder.open(work.resolve("a")).measurement();
    double fitS = Double.POSITIVE_INFINITY;
    for (int run = 0; run < 10; run++) {
      long begun = System.nanoTime();
      assertThat(Estimation.fit("8x8", "2x2", data.y(), data.patterns().at(0)).trustworthy())
          .isTrue();
      fitS = Math.min(fitS, (System.nanoTime() - begun) / 1e9);
    }
    System.out.println(
        Text.format("estimate from Python: %.2f s, of which a warm fit takes %.2f s", callS, fitS));
  }

  private long snapshots() throws IOException {
    return Files.readAllLines(work.resolve("runs/a/journal.jsonl")).stream()
        .filter(line -> line.contains("\"type\":\"snapshot\""))
        .count();
  }

  private void awaitNoProgramLeft() {
    await()
        .atMost(Duration.ofMinutes(1))
        .until(
            () ->
                ProcessHandle.allProcesses()
                    .noneMatch(p -> p.info().commandLine().orElse("").contains(work + "/runs")));
  }

  private static String example(int number) throws IOException {
    return Pattern.compile("(?s)```python\n(.*?)```")
        .matcher(Files.readString(Path.of("docs/python.md")))
        .results()
        .toList()
        .get(number)
        .group(1);
  }

  private Programs.Result python(Map<String, String> variables, String script) {
    return run(work, variables, bin + "/python", "-c", script);
  }

  private static void pip(Map<String, String> variables, String verb, String... arguments) {
    ProcessBuilder pip =
        new ProcessBuilder(
            bin + "/python", "-m", "pip", verb, "--no-index", "--no-deps", "--no-cache-dir");
    pip.command().addAll(List.of(arguments));
    succeed(temp, variables, pip.command().toArray(String[]::new));
  }

  private static String succeed(Path folder, Map<String, String> variables, String... command) {
    Programs.Result result = run(folder, variables, command);
    assertThat(result.exitCode()).as(result.out() + result.err()).isZero();
    return result.out();
  }

  private static Programs.Result run(
      Path folder, Map<String, String> variables, String... command) {
    ProcessBuilder builder = new ProcessBuilder(command).directory(folder.toFile());
    builder.environment().keySet().removeAll(List.of("PYTHONPATH", "MISLAB_PROGRAM"));
    builder.environment().put("PYTHONDONTWRITEBYTECODE", "1");
    // Short commands end sooner without the optimising compiler.
    builder.environment().put("MISLAB_JAVA_OPTS", "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC");
    builder.environment().putAll(variables);
    return Programs.run(PATIENCE, builder);
  }
}
