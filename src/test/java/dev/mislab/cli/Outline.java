package dev.mislab.cli;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.Text;
import dev.mislab.testing.Scripts;
import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.lang.reflect.Member;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Type;
import java.nio.file.Path;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import picocli.CommandLine;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** What other programs can depend on in a type, a command, JSON or an array file, as words. */
final class Outline {
  private static final String LIST_ARRAYS =
      """
      import numpy, scipy.io
      for file in "%s".split():
          arrays = numpy.load(file) if file.endswith(".npz") else scipy.io.loadmat(file)
          words = []
          for name, array in arrays.items():
              if not name.startswith("__"):
                  shape = "x".join(map(str, array.shape))
                  text = array.dtype.kind == "U"
                  words.append(f"{name}:text" if text else f"{name}:{array.dtype}[{shape}]")
          print(*words)
      """;

  private Outline() {}

  /** The public supertypes and members. A method that a subtype must write is marked abstract. */
  static Set<String> of(Class<?> type) {
    Set<String> words = new TreeSet<>();
    if (Modifier.isPublic(type.getModifiers())) {
      words.add(type.isInterface() ? "interface" : "class");
    }
    if (!Modifier.isFinal(type.getModifiers()) && !type.isSealed()) {
      words.add("extensible");
    }
    for (Class<?> parent = type.getSuperclass(); parent != null; parent = parent.getSuperclass()) {
      words.add("is:" + name(parent));
    }
    Stream.of(type.getInterfaces()).forEach(parent -> words.add("is:" + name(parent)));
    Stream.of(type.getConstructors()).forEach(made -> words.add("new" + parameters(made)));
    for (Field field : type.getFields()) {
      words.add(name(field) + ":" + name(field.getGenericType()));
    }
    for (Method method : type.getMethods()) {
      String signature = name(method) + parameters(method);
      words.add(signature + ":" + name(method.getGenericReturnType()));
      if (Modifier.isAbstract(method.getModifiers())) {
        words.add("abstract:" + signature);
      }
    }
    return words;
  }

  /** The options and parameters, each with how many values it takes and any choices. */
  static Set<String> of(CommandLine command) {
    CommandSpec spec = command.getCommandSpec();
    Set<String> words = new TreeSet<>();
    for (ArgSpec argument : spec.args()) {
      List<String> names =
          argument instanceof OptionSpec option
              ? List.of(option.names())
              : List.of("#" + spec.positionalParameters().indexOf(argument));
      for (String name : names) {
        for (int values = 0; values <= 2; values++) {
          if (argument.arity().min() <= values && values <= argument.arity().max()) {
            words.add(name + "/" + values);
          }
        }
        if (argument.required()) {
          words.add("required:" + name);
        }
        Object[] choices = argument.auxiliaryTypes()[0].getEnumConstants();
        for (Object choice : choices == null ? new Object[0] : choices) {
          words.add(name + "=" + Text.lower(choice.toString()));
        }
      }
    }
    return words;
  }

  /** Every field, both bare and with its type. The entries of a list share the path {@code []}. */
  static Set<String> of(JsonNode json) {
    Set<String> words = new TreeSet<>();
    json.properties().forEach(field -> add(field.getKey(), field.getValue(), words));
    return words;
  }

  /** For each file, the name, type and shape of its arrays as NumPy and SciPy load them. */
  static List<List<String>> ofArrays(Path folder, Collection<String> files) {
    return Scripts.python(folder, LIST_ARRAYS.formatted(String.join(" ", files)))
        .lines()
        .map(line -> List.of(line.split(" ", -1)))
        .toList();
  }

  private static void add(String path, JsonNode node, Set<String> words) {
    words.add(path);
    words.add(path + ":" + Text.lower(node.getNodeType().name()));
    if (node.isIntegralNumber()) {
      words.add(path + ":integer");
    }
    if (node.isArray()) {
      node.forEach(entry -> add(path + "[]", entry, words));
    }
    node.properties().forEach(field -> add(path + "." + field.getKey(), field.getValue(), words));
  }

  private static String parameters(Executable member) {
    return Stream.of(member.getGenericParameterTypes())
            .map(Outline::name)
            .collect(Collectors.joining(",", "(", member.isVarArgs() ? "...)" : ")"))
        + Stream.of(member.getExceptionTypes())
            .map(thrown -> "!" + name(thrown))
            .collect(Collectors.joining());
  }

  private static String name(Member member) {
    return (Modifier.isStatic(member.getModifiers()) ? "static:" : "") + member.getName();
  }

  private static String name(Type type) {
    return type.getTypeName().replaceAll("dev\\.mislab\\.|java\\.lang\\.| ", "");
  }
}
