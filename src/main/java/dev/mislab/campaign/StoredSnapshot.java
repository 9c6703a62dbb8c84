package dev.mislab.campaign;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.math.ComplexMatrix;

/** One accepted snapshot, as the journal has it. Positions and slots count from 0. */
public final class StoredSnapshot {
  private final RawBlock raw;
  private final String y;
  private final double noiseVariance;
  private final int tx;

  StoredSnapshot(JsonNode record, int tx) {
    this.tx = tx;
    raw = RawBlock.read(record);
    y = record.path("y").asText();
    noiseVariance = record.path("noise_variance").asDouble();
  }

  public int position() {
    return raw.position();
  }

  public int slot() {
    return raw.slot();
  }

  public String requestId() {
    return raw.requestId();
  }

  /** The rx x tx matrix after matched filtering. */
  public ComplexMatrix y() {
    return ComplexText.decode(y, tx);
  }

  /** Of an entry of {@link #y}. */
  public double noiseVariance() {
    return noiseVariance;
  }

  RawBlock raw() {
    return raw;
  }
}
