package dev.mislab.cli.control;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.function.Supplier;

/** The requests that concern the stage. Each checks its body, and returns the work to do. */
interface StageRequests {
  Supplier<ObjectNode> home(Body body);

  Supplier<ObjectNode> move(Body body);

  Supplier<ObjectNode> jog(Body body);

  /** Takes the present place as position 1 for this session. The campaign file is not changed. */
  Supplier<ObjectNode> takeOrigin(Body body);

  /** Fails if the stage has restarted or been moved. It asks only now and then. */
  void requireUnmoved();

  /** Whether the carriage of a stage that cannot home may be off its starting mark. */
  boolean isOffMark();

  /** Adds where the carriage is. What is not known is null. */
  ObjectNode writePlace(ObjectNode json);

  /** Adds the place, the travel and the origin. */
  void writeState(ObjectNode json);
}
