package dev.mislab.results.report;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class NumbersTest {
  @ParameterizedTest
  @CsvSource({
    "-35.2049, 0.084, −35.205 ± 0.084",
    "101.7, 23.4, 102 ± 23",
    "-0.0001, 0.5, 0.00 ± 0.50",
    "12.345, 0, 12.34500 ± 0.00000",
    "12.341, NaN, 12.34",
    "12.345, Infinity, not identified"
  })
  void aValueHasTheDigitsOfItsError(double value, double std, String text) {
    assertThat(ThetaTable.withError(value, std)).isEqualTo(text);
  }

  @Test
  void aSharedCellShowsItsWorstSnapshot() {
    SlotMap map = new SlotMap(IntStream.range(0, 601).toArray(), 300, Math::max);
    map.put(5, 3, 0.1);
    map.put(6, 4, 17.0);
    map.put(9, 5, -0.2);
    map.put(600, 299, 1.0);

    JsonNode json = map.toJson();

    assertThat(json.path("rows")).hasSize(121);
    assertThat(json.path("columns")).hasSize(100);
    assertThat(json.at("/rows/1").asInt()).isEqualTo(6);
    assertThat(json.at("/values/101").asDouble()).isEqualTo(17.0);
    assertThat(json.path("values")).filteredOn(JsonNode::isNumber).hasSize(2);
  }
}
