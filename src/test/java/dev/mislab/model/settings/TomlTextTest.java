package dev.mislab.model.settings;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.mislab.model.arrays.Notes;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

class TomlTextTest {
  @Test
  @Timeout(20)
  void thousandsOfCommentLinesCostNothingAndKeepTheLineNumbers() {
    String comments = "# it's a comment\n\n".repeat(6000);
    SettingsTable table = SettingsTable.parse(comments + "a = [\n" + comments + "1]\nb = 'x'");
    assertThatThrownBy(() -> table.flag("b", false)).hasMessageContaining("line 24003:");
    assertThatThrownBy(() -> SettingsTable.parse(comments + "a = 1\n#\na = 2"))
        .hasMessageContaining("line 12003:")
        .hasMessageContaining("at line 12001");
  }

  @Test
  void aSettingIsOneLine() {
    assertThatThrownBy(() -> SettingsTable.parse("name = \"\"\"bench a\nsecond line\"\"\""))
        .hasMessageContaining("line 1: this text runs over several lines")
        .hasMessageNotContaining("Windows");
  }

  @Test
  void notesAreKeptAsTheyWereTyped() {
    Notes notes =
        SettingsTable.parse(
                """
        [Notes]
        Log = '''one "

        # two
        x = 1,5''' # it's over
        # gone
        Version = 1.10 # not 1.1
        comma = 2,50
        at = 12:30:00
        room.size_m = [4, 5.5]
        wall = {a = 1, b = true}
        """)
            .notes();
    assertThat(notes.values())
        .isEqualTo(
            Map.of(
                "Log",
                "one \"\n\n# two\nx = 1,5",
                "Version",
                "1.10",
                "comma",
                "2,50",
                "at",
                "12:30:00",
                "room.size_m",
                "[4,5.5]",
                "wall.a",
                "1",
                "wall.b",
                "true"));
  }

  @Test
  void aPathThatIsSetStartsFromTheWorkingFolder() {
    SettingsTable table =
        SettingsTable.parse("a = 'x.csv'", "f.toml", Path.of("lab")).with(List.of("b=x.csv"));
    assertThat(table.path("a")).contains(Path.of("lab/x.csv").toAbsolutePath());
    assertThat(table.path("b")).contains(Path.of("x.csv").toAbsolutePath());
  }
}
