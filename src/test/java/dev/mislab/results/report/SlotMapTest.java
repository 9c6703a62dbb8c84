package dev.mislab.results.report;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.Json;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class SlotMapTest {
  @Test
  void aSharedCellShowsItsWorstSnapshot() {
    SlotMap map = new SlotMap(IntStream.range(0, 601).toArray(), 300, Math::max);
    map.put(5, 3, 0.1);
    map.put(6, 4, 17.0);
    map.put(9, 5, -0.2);
    map.put(600, 299, 1.0);

    JsonNode json = Json.tree(map.toJson());

    assertThat(json.path("rows")).hasSize(121);
    assertThat(json.path("columns")).hasSize(100);
    assertThat(json.at("/rows/1").asInt()).isEqualTo(6);
    assertThat(json.at("/values/101").asDouble()).isEqualTo(17.0);
    assertThat(json.path("values"))
        .filteredOn(value -> Double.isFinite(value.asDouble()))
        .hasSize(2);
  }
}
