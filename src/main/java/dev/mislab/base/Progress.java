package dev.mislab.base;

/** Hears how far a long job has come. May be called from any thread. */
@FunctionalInterface
public interface Progress {
  Progress IGNORED = (done, total) -> {};

  void update(long done, long total);
}
