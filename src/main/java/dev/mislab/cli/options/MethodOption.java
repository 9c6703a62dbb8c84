package dev.mislab.cli.options;

import dev.mislab.estimate.model.Method;
import picocli.CommandLine.Option;

/** The {@code --method} option. */
public final class MethodOption {
  @Option(
      names = "--method",
      paramLabel = "M",
      description = "The estimator: auto (the default), structured, tals or bals.")
  private Method method = Method.AUTO;

  public Method method() {
    return method;
  }
}
