package dev.mislab.base;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import org.tomlj.Toml;

/** Text that ships inside the jar. */
public final class Resources {
  private Resources() {}

  /** The resource {@code name} in the package of {@code owner}, or from the root with a slash. */
  public static String text(Class<?> owner, String name) {
    try (InputStream in = owner.getResourceAsStream(name)) {
      if (in == null) {
        throw new IllegalStateException(name + " is missing from the jar; build mislab again");
      }
      return new String(in.readAllBytes(), StandardCharsets.UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** A table of our own, whose keys keep their letter case. */
  public static JsonNode toml(Class<?> owner, String name) {
    try {
      return Json.parse(Toml.parse(text(owner, name)).toJson());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** The script of Apache ECharts, which draws the plots of both pages. */
  public static String chartLibrary() {
    return text(Resources.class, "/META-INF/resources/webjars/echarts/5.3.1/dist/echarts.min.js");
  }

  /** The version of mislab. */
  public static String version() {
    return text(Resources.class, "version.txt").strip();
  }
}
