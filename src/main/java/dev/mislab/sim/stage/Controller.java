package dev.mislab.sim.stage;

/** An emulated controller, as its cable sees it. All calls come on the timeline's thread. */
interface Controller {
  /** A host has opened the port. */
  void opened();

  void received(char next);
}
