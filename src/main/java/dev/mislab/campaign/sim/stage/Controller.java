package dev.mislab.campaign.sim.stage;

import java.util.List;

/** An emulated controller, as its cable sees it. All calls come on the timeline's thread. */
interface Controller {
  /** X, then Y. Any thread may ask. */
  List<Slide> slides();

  /** A host has opened the port. */
  void opened();

  void received(char next);
}
