package dev.mislab.device;

/** A receiver that measures complex gains by itself, such as a network analyser. */
public interface GainReader extends Device {
  /** Measures once. All that it returns was taken after this call began. */
  Gains read();
}
