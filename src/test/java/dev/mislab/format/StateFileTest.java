package dev.mislab.format;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.mislab.base.InputException;
import dev.mislab.math.Complex;
import dev.mislab.model.GridSize;
import dev.mislab.model.StateTable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.OptionalDouble;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What network analysers save. In each, a state is 0.5 at 90 degrees; a slash ends a line. */
class StateFileTest {
  private static final Complex STATE = new Complex(0, 0.5);

  @TempDir Path folder;

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      a{state}.s2p | ! sweep/# MHz S MA R 50/3400 1 0 0.4 70 1 0 1 0 ! first/3800 1 0 0.8 150 1 0 1 0/3400 1 1 1 1
      a{state}.S1P | #DB r 50 hz s/3.5e9 -6.0206 90
      a{state}.s1p | ! defaults/#/3.4 0.5 60/3.6 0.5 120
      a{state}.ts  | [Version] 2.0/# GHz S RI R 50/[Number of Ports] 2/[Two-Port Data Order] 12_21/[Reference]/50 50/[Network Data]/3.5 1 0 1 0/0 0.5 1 0/[End]
      a{state}.csv | !CSV A.01.01/!Date: 1,2,3,4/BEGIN CH1_DATA/Freq(Hz),S11(DB),S11(DEG),S21(DB),S21(DEG)/3.4e9,-20,0,-6.0206,80/3.6e9,-20,0,-6.0206,100/END
      a{state}.csv | freq[Hz];re:Trc1_S21;im:Trc1_S21;/3.5e9;0;0,5;
      a.csv        | State,S21(DB),S21(DEG)/0,-1,0/1,-6.0206,90
      a.csv        | state,Frequency (GHz),S11 Mag,S11 Phase (deg)/0,3,1,0/0,4,1,0/1,3,0.5,60/1,4,0.5,120
      """)
  void everyFormGivesTheStateAtTheCarrier(String name, String text) throws IOException {
    assertThat(read(name, text).response(0, 1).minus(STATE).magnitude()).isLessThan(1e-5);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      a{state}.s1p | !/# GHz S MA/2.4 1 0/2.5 1 0     | covers 2.40000 to 2.50000 GHz, but the carrier is at 3.50000 GHz
      a{state}.s1p | !/# GHz S MA/3.4 1 0/3.6 1 170   | sweep more finely
      a{state}.s1p | 3.5 1 0                          | no option line
      a{state}.s1p | !/# GHz Z MA/3.5 1 0             | "z" is not an option
      a{state}.s1p | !/# GHz S MA/3.5 -3 0            | correct that line
      a{state}.s2p | !/# GHz S MA/3.5 1 0             | check the file's extension
      a{state}.s2p | !/# GHz S RI/3.5 1 0 0 0 0 0 0 0 | is zero at the carrier
      a{state}.s4p | !/# GHz S MA/3.5 1 0             | only one or two ports
      a.s2p        | !/# GHz S MA                     | put {state} in place of its number
      a.csv        | Freq(Hz),S21(DB),S21(DEG)/1,0,0  | no column is headed state
      a.csv        | state,freq,S21(DB),S21(DEG)/0,3,0,0/0,4,0,0/1,3,0,90/1,4,0,90 | may be in Hz, MHz or GHz
      a.csv        | state,S11(DB),S11(DEG),S22(DB),S22(DEG) | keep one
      """)
  void whatIsWrongOrAmbiguousIsNamed(String name, String text, String reason) {
    assertThatThrownBy(() -> read(name, text))
        .isInstanceOf(InputException.class)
        .hasMessageContaining(reason);
  }

  @Test
  void filesNumberedFromOneAreRefused() throws IOException {
    Files.writeString(folder.resolve("a2.s1p"), "");
    assertThatThrownBy(() -> read("a{state}.s1p", "#/3.5 1 0"))
        .hasMessageContaining("number the files from 0");
  }

  @Test
  void lossesGivenAsLevelsGetAWarning() throws IOException {
    assertThat(read("a.csv", "state,amplitude_db,phase_deg/0,0.8,0/1,2.4,170").gainWarning())
        .get()
        .asString()
        .contains("2.4 dB", "loss_db");
    assertThat(read("a.csv", "state,loss_db,phase_deg/0,0,0/1,2.4,170").gainWarning()).isEmpty();
  }

  private StateTable read(String name, String text) throws IOException {
    for (String state : List.of("0", "1")) {
      Files.writeString(folder.resolve(name.replace("{state}", state)), text.replace('/', '\n'));
    }
    return StateFile.read(folder.resolve(name), new GridSize(1, 2), 1, OptionalDouble.of(3.5e9));
  }
}
