package dev.mislab.cli.control;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.InputException;
import dev.mislab.base.Json;
import java.util.function.Supplier;

/** A plain surface is always at position 1, so that one script serves both kinds of bench. */
final class PlainSurfaceRequests implements StageRequests {
  @Override
  public Supplier<ObjectNode> home(Body body) {
    body.allowOnly();
    return () -> writePlace(Json.object());
  }

  @Override
  public Supplier<ObjectNode> move(Body body) {
    if (!body.has("position")) {
      throw noStage();
    }
    body.allowOnly("position");
    body.whole("position", 1, 1);
    return () -> writePlace(Json.object());
  }

  @Override
  public Supplier<ObjectNode> jog(Body body) {
    throw noStage();
  }

  @Override
  public Supplier<ObjectNode> takeOrigin(Body body) {
    throw noStage();
  }

  @Override
  public void requireUnmoved() {}

  @Override
  public boolean isOffMark() {
    return false;
  }

  @Override
  public ObjectNode writePlace(ObjectNode json) {
    return json.put("position", 1).putNull("x_mm").putNull("y_mm");
  }

  @Override
  public void writeState(ObjectNode json) {
    writePlace(json);
  }

  private static InputException noStage() {
    return new InputException("this bench has no stage (ms2 = \"none\")");
  }
}
