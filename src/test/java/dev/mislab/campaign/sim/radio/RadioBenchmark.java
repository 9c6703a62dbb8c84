package dev.mislab.campaign.sim.radio;

import dev.mislab.base.Text;
import dev.mislab.device.Capture;

/** Times one snapshot of the default radio, beside a round trip that carries a single sample. */
final class RadioBenchmark {
  private static final int SNAPSHOTS = 3136;

  private RadioBenchmark() {}

  public static void main(String[] args) {
    try (RadioBench bench = new RadioBench("", "", 10)) {
      for (int round = 1; round <= 3; round++) {
        long[] nanos = new long[3];
        for (int i = 0; i < SNAPSHOTS; i++) {
          long start = System.nanoTime();
          bench.client.capture("bare", 1);
          long bare = System.nanoTime();
          Capture capture = bench.capture();
          long captured = System.nanoTime();
          bench.receiver.process(capture.iq(), capture.firstSampleIndex(), capture.streamId());
          nanos[0] += bare - start;
          nanos[1] += captured - bare;
          nanos[2] += System.nanoTime() - captured;
        }
        double perMs = 1e6 * SNAPSHOTS;
        System.out.println(
            Text.format(
                "round %d: one-sample request %.3f ms, capture %.3f ms, receiver %.3f ms",
                round, nanos[0] / perMs, nanos[1] / perMs, nanos[2] / perMs));
      }
    }
  }
}
