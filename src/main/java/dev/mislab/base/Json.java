package dev.mislab.base;

import com.fasterxml.jackson.annotation.JsonAutoDetect;
import com.fasterxml.jackson.annotation.JsonSetter;
import com.fasterxml.jackson.annotation.Nulls;
import com.fasterxml.jackson.annotation.PropertyAccessor;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonMappingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.MapperFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.PropertyNamingStrategies;
import com.fasterxml.jackson.databind.cfg.EnumFeature;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.DoubleNode;
import com.fasterxml.jackson.databind.node.NullNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.stream.IntStream;

/** JSON as trees, so that stored and wire formats name their fields apart from Java's names. */
public final class Json {
  private static final ObjectMapper MAPPER =
      new ObjectMapper()
          .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
          .enable(
              JsonParser.Feature.STRICT_DUPLICATE_DETECTION,
              JsonParser.Feature.USE_FAST_DOUBLE_PARSER);

  /**
   * Maps a record to fields in snake case, and reads nothing that is missing or of another type.
   */
  private static final ObjectMapper RECORDS =
      JsonMapper.builder()
          .propertyNamingStrategy(PropertyNamingStrategies.SNAKE_CASE)
          .visibility(PropertyAccessor.IS_GETTER, JsonAutoDetect.Visibility.NONE)
          .enable(EnumFeature.WRITE_ENUMS_TO_LOWERCASE)
          .enable(DeserializationFeature.FAIL_ON_MISSING_CREATOR_PROPERTIES)
          .enable(DeserializationFeature.FAIL_ON_NULL_FOR_PRIMITIVES)
          .defaultSetterInfo(JsonSetter.Value.construct(Nulls.FAIL, Nulls.FAIL))
          .disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES)
          .disable(DeserializationFeature.ACCEPT_FLOAT_AS_INT)
          .disable(MapperFeature.ALLOW_COERCION_OF_SCALARS)
          .build();

  private Json() {}

  public static ObjectNode object() {
    return MAPPER.createObjectNode();
  }

  public static ArrayNode array() {
    return MAPPER.createArrayNode();
  }

  /** A tree of arrays, lists, maps, strings and numbers. */
  public static JsonNode tree(Object value) {
    return MAPPER.valueToTree(value);
  }

  /** A record's components as fields in snake case. What is not finite becomes null. */
  public static ObjectNode fields(Record record) {
    return (ObjectNode) finite(RECORDS.valueToTree(record));
  }

  /** A list of records, each as {@link #fields} gives it, or of numbers. */
  public static JsonNode list(Collection<?> items) {
    return finite(RECORDS.valueToTree(items));
  }

  public static JsonNode numbers(double[] values) {
    return finite(tree(values));
  }

  /**
   * Reads what {@link #fields} or {@link #list} wrote, at a JSON pointer.
   *
   * @throws InputException that names the place, if anything is missing or of another kind
   */
  public static <T> T read(JsonNode root, String pointer, Class<T> type) {
    if (root.at(pointer).isMissingNode() || root.at(pointer).isNull()) {
      throw new InputException(pointer + " is missing");
    }
    try {
      return RECORDS.treeToValue(root.at(pointer), type);
    } catch (JsonProcessingException e) {
      String place = pointer;
      if (e instanceof JsonMappingException misfit) {
        for (var step : misfit.getPath()) {
          place += "/" + (step.getIndex() < 0 ? step.getFieldName() : step.getIndex());
        }
      }
      throw new InputException(place + " is missing or holds the wrong kind of value", e);
    }
  }

  /** The values of a table and of those inside it, under keys that are joined by dots. */
  public static Map<String, JsonNode> flatten(JsonNode table) {
    Map<String, JsonNode> values = new LinkedHashMap<>();
    for (Map.Entry<String, JsonNode> entry : table.properties()) {
      if (entry.getValue().isObject()) {
        flatten(entry.getValue())
            .forEach((key, value) -> values.put(entry.getKey() + "." + key, value));
      } else {
        values.put(entry.getKey(), entry.getValue());
      }
    }
    return values;
  }

  private static JsonNode finite(JsonNode json) {
    if (json instanceof ObjectNode object) {
      object.properties().forEach(field -> field.setValue(finite(field.getValue())));
    } else if (json instanceof ArrayNode array) {
      IntStream.range(0, array.size()).forEach(i -> array.set(i, finite(array.get(i))));
    }
    return json.isDouble() ? number(json.doubleValue()) : json;
  }

  /** A number, or null for NaN and infinity, which JSON cannot hold. */
  public static JsonNode number(double value) {
    return Double.isFinite(value) ? DoubleNode.valueOf(value) : NullNode.getInstance();
  }

  public static JsonNode parse(byte[] bytes) throws IOException {
    return MAPPER.readTree(bytes);
  }

  public static JsonNode parse(String text) throws IOException {
    return MAPPER.readTree(text);
  }

  /** Reads a record that {@link #tree} wrote, and refuses one that lacks a component. */
  public static <T> T parse(String text, Class<T> type) throws IOException {
    return MAPPER
        .readerFor(type)
        .with(DeserializationFeature.FAIL_ON_MISSING_CREATOR_PROPERTIES)
        .with(DeserializationFeature.FAIL_ON_NULL_CREATOR_PROPERTIES)
        .readValue(text);
  }

  public static String line(JsonNode node) {
    return node.toString();
  }

  public static String pretty(JsonNode node) {
    return node.toPrettyString() + "\n";
  }
}
