package dev.mislab.estimate.selection;

import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.estimate.Trial;
import dev.mislab.estimate.model.Observations;
import java.util.BitSet;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class HeldOutTest {
  @ParameterizedTest
  @CsvSource({"5, true", "5, false", "24, true", "24, false"})
  void theSeedDrawsAnEighthToChooseByAndAnotherToReport(int slots, boolean linear) {
    Observations data = Observations.of(Trial.small().slots(slots).draw(1).measurement());
    BitSet choosing = HeldOut.toChoose(data, linear, 1).snapshots();
    BitSet reporting = HeldOut.toReport(data, linear, 1).snapshots();

    assertThat(List.of(choosing.cardinality(), reporting.cardinality()))
        .allSatisfy(count -> assertThat(count).isBetween(9 * slots / 8 - 1, 9 * slots / 8 + 1));
    assertThat(choosing.intersects(reporting)).isFalse();
    assertThat(HeldOut.toChoose(data, linear, 2).snapshots()).isNotEqualTo(choosing);
  }
}
