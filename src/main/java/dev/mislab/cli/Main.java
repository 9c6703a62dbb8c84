package dev.mislab.cli;

import dev.mislab.base.Resources;
import dev.mislab.cli.analysing.CalibrateCommand;
import dev.mislab.cli.analysing.CompareCommand;
import dev.mislab.cli.analysing.EstimateCommand;
import dev.mislab.cli.analysing.ExportCommand;
import dev.mislab.cli.analysing.PredictCommand;
import dev.mislab.cli.analysing.ReportCommand;
import dev.mislab.cli.analysing.SweepCommand;
import dev.mislab.cli.analysing.VerifyCommand;
import dev.mislab.cli.console.Failures;
import dev.mislab.cli.console.ProgressDisplay;
import dev.mislab.cli.devices.CaptureServiceCommand;
import dev.mislab.cli.devices.ConformCommand;
import dev.mislab.cli.devices.SimCommand;
import dev.mislab.cli.devices.WaveformCommand;
import dev.mislab.cli.measuring.CheckCommand;
import dev.mislab.cli.measuring.ControlCommand;
import dev.mislab.cli.measuring.DemoCommand;
import dev.mislab.cli.measuring.InitCommand;
import dev.mislab.cli.measuring.MeasureCommand;
import dev.mislab.cli.measuring.PlanCommand;
import dev.mislab.cli.measuring.ResumeCommand;
import dev.mislab.cli.measuring.RunCommand;
import dev.mislab.cli.measuring.SteerCommand;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.OutputStreamWriter;
import java.io.PrintWriter;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.IVersionProvider;
import picocli.CommandLine.ScopeType;

/** The {@code mislab} program. */
@Command(
    name = "mislab",
    description = "Measures and estimates the channels through a movable intelligent surface.",
    footer = {"", "Example:", "  mislab demo --out demo-run"},
    mixinStandardHelpOptions = true,
    scope = ScopeType.INHERIT,
    versionProvider = Main.Version.class,
    subcommands = {
      DemoCommand.class,
      InitCommand.class,
      PlanCommand.class,
      CheckCommand.class,
      ControlCommand.class,
      RunCommand.class,
      MeasureCommand.class,
      ResumeCommand.class,
      EstimateCommand.class,
      PredictCommand.class,
      ExportCommand.class,
      CompareCommand.class,
      CalibrateCommand.class,
      SteerCommand.class,
      ReportCommand.class,
      VerifyCommand.class,
      SimCommand.class,
      CaptureServiceCommand.class,
      WaveformCommand.class,
      ConformCommand.class,
      SweepCommand.class
    })
public final class Main {
  private Main() {}

  public static void main(String[] args) {
    System.setProperty("java.awt.headless", "true");
    Thread.setDefaultUncaughtExceptionHandler(Failures::reportUncaught);
    Signals.runThenExit(() -> run(writer(FileDescriptor.out), writer(FileDescriptor.err), args));
  }

  /** Runs one command line, and returns its exit code. */
  static int run(PrintWriter out, PrintWriter err, String... args) {
    try {
      int exitCode = commandLine().setOut(out).setErr(err).execute(args);
      if (!out.checkError()) {
        return exitCode;
      }
      err.println(
          "mislab: standard output could not be written; its disk may be full, or its pipe closed");
      return exitCode == 0 ? Failures.OTHER : exitCode;
    } finally {
      out.flush();
      err.flush();
    }
  }

  static CommandLine commandLine() {
    return new CommandLine(new Main())
        .setExpandAtFiles(false)
        .setCaseInsensitiveEnumValuesAllowed(true)
        .setParameterExceptionHandler(Failures::reportUsage);
  }

  private static PrintWriter writer(FileDescriptor stream) {
    return new PrintWriter(
        new OutputStreamWriter(new FileOutputStream(stream), ProgressDisplay.outputCharset()),
        true);
  }

  static final class Version implements IVersionProvider {
    @Override
    public String[] getVersion() {
      return new String[] {"mislab " + Resources.version()};
    }
  }
}
