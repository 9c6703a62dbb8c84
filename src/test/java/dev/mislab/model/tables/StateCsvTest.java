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
import java.util.Optional;
import java.util.OptionalDouble;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class StateCsvTest {
  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(
      strings = {
        "state,amplitude,phase_deg\n0,0.9,0\n1,0.5,140",
        "VNA sweep, 2024\n\nPhase (\u00b0);STATE;Amplitude;Note\n140,0;1;0,5;on\n0;0;0,9;off\n;;;",
        "state,amplitude_db,phase_rad\n0,-0.91515,0\n1,\u22126.0206,2.443461",
        "State\tLoss [dB]\tPhase [deg]\n0\t0.91515\t360\n1\t6.0206\t-220",
        "# state amplitude phase_deg\n0 0.9 0\n1 0.5 140",
        "# state,amplitude,phase_deg\n0.0e+00,9.0e-01,0\n1.0e+00,5.0e-01,1.4e+02",
        ",state,amplitude,phase_deg\n0,0,\"0,9\",0\n1,1,\"0,5\",140"
      })
  void everyFormGivesTheSameStates(String text) throws IOException {
    StateTable table = read(text);
    assertThat(table.response(1, 0).minus(new Complex(0.9, 0)).magnitude()).isLessThan(1e-5);
    assertThat(table.response(1, 1).minus(Complex.polar(0.5, Math.toRadians(140))).magnitude())
        .isLessThan(1e-5);
  }

  @Test
  void eachElementMayHaveItsOwnStates() throws IOException {
    StateTable table =
        read("element,state,amplitude,phase_deg\n2,0,0.7,0\n1,0,0.9,0\n1,1,1,140\n2,1,1,150");
    assertThat(table.response(0, 0)).isEqualTo(new Complex(0.9, 0));
    assertThat(table.response(1, 0)).isEqualTo(new Complex(0.7, 0));
    assertThat(table.response(1, 1)).isEqualTo(Complex.polar(1, Math.toRadians(150)));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          state,amplitude,phase/0,1,0/1,1,3         | line 1 | degrees or radians
          state,loss,phase_deg/0,1,0/1,1,140        | line 1 | dB or linear
          state,amplitude,phase_deg/0,1,0/1,-3,140  | line 3 | amplitude_db
          state,amplitude,phase_deg/0,1.5,0/1,1,140 | line 2 | loss_db
          state,loss_db,phase_deg/0,-1,0/1,-3,140   | line 2 | a gain
          state,amplitude,phase_deg/0,1,0/1,1,3.14  | line 1 | looks like radians
          state,amplitude,phase_rad/0,1,0/1,1,140   | line 1 | looks like degrees
          state,amplitude,phase_deg/1,1,0/2,1,140   | line 3 | number the states from 0
          state,amplitude,phase_deg/0,1,0/0,1,140   | line 3 | already on line 2
          state,amplitude,phase_deg/0,0,9,0/1,1,140 | line 2 | semicolons
          state,amplitude,phase_deg/0,1,0           | a.csv  | no row for state 1
          state,amplitude,phase_deg/0,1,0/1,1,NaN   | line 3 | the phase is "NaN"
          state,phase_deg/0,0/1,140                 | line 1 | no column is headed amplitude
          state,amplitude,loss_db,phase_deg         | line 1 | keep one
          state,amplitude,phase_deg/-,dB,deg        | line 2 | units in the headings
          0,1,0/1,1,140                             | line 1 | before any header
          element,state,amplitude,phase_deg/0,0,1,0 | line 2 | number the elements from 1
          element,state,amplitude,phase_deg/1,0,1,0/1,1,1,90 | a.csv | state 0 of element 2
          """)
  void whatIsWrongOrAmbiguousIsNamed(String text, String where, String remedy) {
    assertThatThrownBy(() -> read(text.replace('/', '\n')))
        .isInstanceOf(InputException.class)
        .hasMessageContainingAll(where, remedy);
  }

  private StateTable read(String text) throws IOException {
    return StateFile.read(
        Files.writeString(folder.resolve("a.csv"), text),
        new GridSize(1, 2),
        1,
        OptionalDouble.of(3.5e9),
        Optional.empty());
  }
}
