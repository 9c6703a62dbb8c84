package dev.mislab.results.calibration;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.InputException;
import java.nio.file.Path;
import java.util.List;
import java.util.OptionalDouble;
import java.util.stream.IntStream;

/** A place in a calibration file, whose getters name it when it holds the wrong thing. */
record JsonField(Path file, String pointer, JsonNode node) {
  JsonField get(String name) {
    return new JsonField(file, pointer + "/" + name, node.path(name));
  }

  List<JsonField> items() {
    require(node.isArray(), "a list");
    return IntStream.range(0, node.size())
        .mapToObj(i -> new JsonField(file, pointer + "/" + i, node.get(i)))
        .toList();
  }

  List<JsonField> items(int count) {
    require(node.isArray() && node.size() == count, "a list of " + count);
    return items();
  }

  String text() {
    require(node.isTextual(), "text");
    return node.textValue();
  }

  boolean flag() {
    require(node.isBoolean(), "true or false");
    return node.booleanValue();
  }

  double number() {
    require(node.isNumber() && Double.isFinite(node.doubleValue()), "a number");
    return node.doubleValue();
  }

  double positive() {
    require(number() > 0, "above 0");
    return number();
  }

  OptionalDouble optionalPositive() {
    return node.isNull() ? OptionalDouble.empty() : OptionalDouble.of(positive());
  }

  int integer(int min, int max) {
    double value = number();
    require(
        value == Math.rint(value) && value >= min && value <= max, "from " + min + " to " + max);
    return (int) value;
  }

  void require(boolean holds, String expected) {
    if (!holds) {
      throw new InputException(
          file
              + ": "
              + pointer
              + " must be "
              + expected
              + "; write it again with mislab calibrate");
    }
  }
}
