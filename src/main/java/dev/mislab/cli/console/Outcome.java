package dev.mislab.cli.console;

import com.fasterxml.jackson.databind.node.ObjectNode;

/** What a command has to say, for programs and for people, and its exit code. */
public record Outcome(ObjectNode json, String text, int exitCode) {
  public static Outcome done(ObjectNode json, String text) {
    return new Outcome(json, text, 0);
  }
}
