package dev.mislab.base;

/** A constant of an enum that files and messages name in lower case. */
public interface Keyed {
  String name();

  default String key() {
    return Text.lower(name());
  }
}
