package dev.mislab.device.grbl;

import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.base.Text;
import dev.mislab.device.StagePoint;
import java.util.Optional;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.Chars;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.StringLength;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class GrblLineTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      quoteCharacter = '"',
      textBlock =
          """
          ok; Ok
          error:22; Refusal
          ALARM:9; Alarm
          >G54:ok; Note
          >:error:7; Note
          [MSG:Reset to continue]; Note
          $100=80.000; Setting
          Grbl 3.9 [FluidNC v3.9.1 (wifi) '$' for help]; Banner
          <Hold:1|WPos:1.000,2.000|F:0>; Status
          <Idle|MPos:1.000,2.000,3.000,4.000|Bf:100,1023|A:|TLR:0>; Status
          rst:0x1 (POWERON_RESET),boot:0x13; Banner
          [MSG:Machine: Pr\uFFFD\uFFFDfstand]; Note
          [VER:1.1h.20190830:B\uFFFD\uFFFDro]; Note
          $74=B\uFFFD\uFFFDro; Setting
          $100=8\uFFFD.000; Garbled
          [VER:3.9 Flu\uFFFDdNC:]; Garbled
          [OPT:V\uFFFD,15,128]; Garbled
          okay; Garbled
          <Idle,MPos:0.000,0.000,0.000,WPos:0.000,0.000,0.000>; Garbled
          <Idle|MPos:1.000,2000,3.000>; Garbled
          <Idle|MPos:NaN,2.000,3.000>; Garbled
          <Idle|WPos:1.000,2.000,3.000|WCO:1.0x0,2.000,3.000>; Garbled
          <Idle|FS:0,0>; Garbled
          """)
  void tellsTheKindsOfLineApart(String line, String kind) {
    assertThat(GrblLine.parse(line).getClass().getSimpleName()).isEqualTo(kind);
  }

  @Property(seed = "1")
  void readsAnyReportButNoPartOfOne(
      @ForAll @IntRange(min = -9_999_999, max = 9_999_999) int xUm,
      @ForAll @IntRange(min = -9_999_999, max = 9_999_999) int yUm,
      @ForAll boolean work) {
    String line =
        Text.format("<Run|%sPos:%.3f,%.3f,0.000|FS:0,0>", work ? "W" : "M", xUm / 1e3, yUm / 1e3);
    assertThat(GrblLine.parse(line))
        .isEqualTo(
            new GrblLine.Status(
                "Run", new StagePoint(xUm / 1e3, yUm / 1e3), work, Optional.empty()));
    for (int cut = 1; cut < line.length() - 1; cut++) {
      assertThat(GrblLine.parse(line.substring(0, cut))).isInstanceOf(GrblLine.Garbled.class);
      assertThat(GrblLine.parse(line.substring(cut))).isInstanceOf(GrblLine.Garbled.class);
    }
  }

  @Property(seed = "2", tries = 500)
  void noiseIsNeverAnAcknowledgement(
      @ForAll
          @StringLength(min = 1, max = 40)
          @Chars({'<', '>', '|', ':', ',', '.', '9', '$', '=', '-'})
          String noise) {
    for (String start : new String[] {"ok", "<Idle|MPos:", "$", "ALARM:", "error:"}) {
      assertThat(GrblLine.parse(start + noise)).isNotInstanceOf(GrblLine.Ok.class);
    }
  }

  @Test
  void theLongestMoveFitsGrblsLine() {
    assertThat(GrblSession.moveLine(new StagePoint(-99_999.9999, -1e-7), 2000))
        .doesNotContain("E")
        .hasSizeLessThan(79);
  }
}
