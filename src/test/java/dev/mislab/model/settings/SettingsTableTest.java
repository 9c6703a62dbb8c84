package dev.mislab.model.settings;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.mislab.base.InputException;
import java.nio.file.Path;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.Chars;
import net.jqwik.api.constraints.DoubleRange;
import net.jqwik.api.constraints.StringLength;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SettingsTableTest {
  private static SettingsTable readStage(String toml) {
    SettingsTable root = SettingsTable.parse(toml, "c.toml", Path.of("lab"));
    root.text("name", "x");
    SettingsTable stage = root.table("stage");
    stage.number("pitch_mm", 25, -1000, 1000);
    stage.integer("baud", 115200, 300, 1000000);
    stage.flag("home", true);
    stage.numbers("origin_mm", 2);
    stage.optionalText("file");
    root.rejectUnknownKeys();
    return root;
  }

  @Test
  void recordsDefaultsBesideGivenValuesAndReadsThemBack() {
    SettingsTable root = readStage("[stage]\nbaud = 9600");

    assertThat(root.resolved().toString())
        .isEqualTo("{\"name\":\"x\",\"stage\":{\"pitch_mm\":25.0,\"baud\":9600,\"home\":true}}");
    SettingsTable stored = SettingsTable.stored(root.resolved(), "run.json", Path.of(""));
    assertThat(stored.table("stage").number("pitch_mm", 1, 0, 99)).isEqualTo(25);
  }

  @Test
  void acceptsOtherCaseDecimalCommasAndSemicolons() {
    String typed = "[Stage]\r\nPITCH_MM = 12,5 # mm\r\nHome = FALSE\r\norigin_mm = [-1,5; 2]\r\n";
    String plain = "[stage]\npitch_mm = 12.5\nhome = false\norigin_mm = [-1.5, 2]";

    assertThat(readStage(typed).resolved()).isEqualTo(readStage(plain).resolved());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "pich_mm = 1|did you mean pitch_mm?",
        "pitch = 1|did you mean pitch_mm?",
        "name = 'a'|it belongs above the first section",
        "baud = 'fast'|must be a whole number from 300 to 1000000, not the text \"fast\"",
        "baud = 9600.5|must be a whole number",
        "pitch_mm = nan|must be a number",
        "baud = 115,200|decimals or thousands",
        "origin_mm = [-160,5, -160,5]|a list of 2 numbers",
        "file = \"C:\\Users\\p.csv\"|single quotes",
        "file = \"C:\\temp\\new.csv\"|single quotes",
        "file = \u201cp.csv\u201d|curly",
        "file = patterns.csv|put text in quotes",
        "Bench A settings|begin a title or comment with #"
      })
  void namesTheLineAndTheRemedy(String line, String remedy) {
    assertThatThrownBy(() -> readStage("[stage]\n" + line + "\n"))
        .isInstanceOf(InputException.class)
        .hasMessageContainingAll("c.toml, line 2", remedy);
  }

  @Test
  void refusesAKeyGivenInTwoCases() {
    assertThatThrownBy(() -> readStage("[stage]\nbaud = 300\nBAUD = 9600"))
        .hasMessageContaining("twice");
  }

  @Property(seed = "1")
  void aDecimalCommaMeansADecimalPoint(@ForAll @DoubleRange(min = -999, max = 999) double value) {
    String toml = "pitch_mm = " + Double.toString(value).replace('.', ',');

    assertThat(SettingsTable.parse(toml).number("pitch_mm", 0, -999, 999)).isEqualTo(value);
  }

  @Property(seed = "2", tries = 300)
  void anyTextIsReadOrRefusedWithItsLine(
      @ForAll
          @StringLength(max = 24)
          @Chars({'a', '=', '[', ']', '1', ',', ';', '"', '\\', '\n', '#', '.', '{', '}', ' '})
          String text) {
    try {
      assertThat(SettingsTable.parse(text).resolved()).isEmpty();
    } catch (InputException e) {
      assertThat(e).hasMessageContaining("line ");
    }
  }
}
