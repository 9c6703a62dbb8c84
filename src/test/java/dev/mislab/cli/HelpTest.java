package dev.mislab.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import picocli.CommandLine;

class HelpTest {
  static Stream<String> commands() {
    return withSubcommands(Main.commandLine()).map(c -> c.getCommandSpec().qualifiedName());
  }

  @ParameterizedTest
  @MethodSource("commands")
  void everyHelpHasAnExampleOfItsOwnThatParses(String command) {
    Cli cli = Cli.run(arguments(command + " --help"));

    assertThat(cli.exitCode()).isZero();
    assertThat(cli.out()).containsPattern("Examples?:");
    List<String> examples =
        cli.out()
            .replaceFirst("(?s).*Examples?:", "")
            .replaceAll("\\\\\\R", " ")
            .lines()
            .map(String::strip)
            .filter(line -> line.startsWith(command + " ") || line.equals(command))
            .toList();
    assertThat(examples)
        .isNotEmpty()
        .allSatisfy(
            example ->
                assertThat(Main.commandLine().parseArgs((String[]) arguments(example)).errors())
                    .isEmpty());
  }

  @ParameterizedTest
  @MethodSource("commands")
  void everyCommandTakesTheVersionOption(String command) {
    Cli cli = Cli.run(arguments(command + " --version"));

    assertThat(cli.exitCode()).isZero();
    assertThat(cli.out()).matches("mislab \\S+\\R");
  }

  private static Object[] arguments(String commandLine) {
    return Stream.of(commandLine.split(" +", -1)).skip(1).toArray(String[]::new);
  }

  private static Stream<CommandLine> withSubcommands(CommandLine command) {
    return Stream.concat(
        Stream.of(command),
        command.getSubcommands().values().stream().flatMap(HelpTest::withSubcommands));
  }
}
