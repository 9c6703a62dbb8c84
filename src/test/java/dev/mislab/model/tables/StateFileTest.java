package dev.mislab.model.tables;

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
import java.util.Optional;
import java.util.OptionalDouble;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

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
      a{state}.csv | # Version 1.00/freq[Hz];db:Trc1_S21;ang:Trc1_S21;/3.5e9;-6,0206;90;
      a{state}.csv | Freq(Hz),S21 Real(U),S21 Imag(U)/3.5e9,0,0.5
      a{state}.csv | Freq(Hz),S21(DB),S21(DEG)/3.4e9,-6.0206,80/3.6e9,-6.0206,100/END/BEGIN CH2_DATA/Freq(Hz),S11(DB),S11(DEG)/3.5e9,-14,0
      a{state}.txt | Frequency (GHz)  Magnitude (dB)  Phase (deg)/3.5  -6.0206  90
      a.csv        | state,frequency,amplitude,phase_deg/0,3510,1,0/1,3510,0.5,90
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
      a.csv        | state,S11(DB),S11(DEG),S22(DB),S22(DEG) | holds S11 and S22; set states_parameter
      a{state}.csv | Freq(Hz),S11(DB),S12(DEG)/3.5e9,-3,90 | holds S11 and S12
      a{state}.csv | Freq(Hz),S21(DB),S21(DEG)/3.5e9,-3,1.57 | look like radians
      a{state}.csv | frequency_hz,amplitude_db,phase_rad/3.5e9,-3,90 | looks like degrees
      a{state}.csv | Frequency,Formatted Data,Formatted Data/3.5e9,0,1 | as in Freq(Hz),S21(DB),S21(DEG)
      a{state}.s1p | !/# GHz S DB/3.5 0 0.5           | or imaginary parts
      a{state}.txt | !/# GHz S DB R 50/3.5 -3 90      | end its name with .s1p or .s2p
      a{state}.ts  | [Version] 2.0/# GHz S RI/[Number of Ports] 2/[Network Data]/3.5 1 0 1 0 0 1 1 0 | [Two-Port Data Order]
      a.csv        | state,frequency_hz,amplitude,phase_deg/0,2.45e9,1,0/1,2.45e9,1,90 | is 2.45e9, but the carrier is at 3.50000 GHz
      a.csv        | state,freq,amplitude,phase_deg/0,3.5,1,0/1,3.7,1,90 | line 3: "freq" is 3.7
      a.csv        | state,amplitude,Phase (\u03c0 rad)/0,1,0/1,1,0.9 | no column is headed phase_deg
      a.csv        | state,amplitude,phase_deg/0,1,0/state,phase_deg,amplitude/1,0.5,90 | the headings change
      """)
  void whatIsWrongOrAmbiguousIsNamed(String name, String text, String reason) {
    assertThatThrownBy(() -> read(name, text))
        .isInstanceOf(InputException.class)
        .hasMessageContaining(reason);
  }

  @ParameterizedTest
  @ValueSource(strings = {"-88 45", "-200 45"})
  void statesInS11AreNotReadFromTheNoiseOfS21(String s21) throws IOException {
    Files.writeString(folder.resolve("a00.s2p"), "# GHz S DB\n3.5 -1 0 -200 45 -87 3 0 0");
    Files.writeString(
        folder.resolve("a01.s2p"), "# GHz S DB\n3.5 -6.0206 90 " + s21 + " -85 9 0 0");

    assertThatThrownBy(() -> read("a{state}.s2p", Optional.empty()))
        .hasMessageContainingAll("in S21 or in S11", "states_parameter");
    StateTable declared = read("a{state}.s2p", Optional.of("S11"));
    assertThat(declared.response(0, 1).minus(STATE).magnitude()).isLessThan(1e-5);
  }

  @Test
  void everyStateComesFromTheSameParameter() throws IOException {
    Files.writeString(folder.resolve("a0.csv"), "Freq(Hz),S21(DB),S21(DEG)\n3.5e9,-1,0");
    Files.writeString(folder.resolve("a1.csv"), "Freq(Hz),S11(DB),S11(DEG)\n3.5e9,-14,30");

    assertThatThrownBy(() -> read("a{state}.csv", Optional.empty()))
        .hasMessageContaining("a1.csv holds S11, but the states are read from S21");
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
    return read(name, Optional.empty());
  }

  private StateTable read(String name, Optional<String> parameter) {
    return StateFile.read(
        folder.resolve(name), new GridSize(1, 2), 1, OptionalDouble.of(3.5e9), parameter);
  }
}
