package dev.mislab.cli;

import com.fasterxml.jackson.databind.node.ObjectNode;

/** What a command has to say, for programs and for people, and its exit code. */
record Outcome(ObjectNode json, String text, int exitCode) {
  static Outcome done(ObjectNode json, String text) {
    return new Outcome(json, text, 0);
  }
}
