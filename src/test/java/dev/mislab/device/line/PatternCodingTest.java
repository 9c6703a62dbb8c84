package dev.mislab.device.line;

import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.model.settings.SettingsTable;
import java.math.BigInteger;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.SplittableRandom;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PatternCodingTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          {hex}                   | bit_order = 'msb_first'    | 6C4
          {hex}                   | bit_order = 'lsb_first'    | 3901
          {hex}                   | bits_per_element = 4       | 12301
          {bits}                  | bit_order = 'msb_first'    | 0110110001
          {bits}                  | bit_order = 'lsb_first'    | 1001110010
          {digits}                | separator = ','            | 1,2,3,0,1
          {digits}                | state_codes = [0, 1, 3, 2] | 13201
          {decimal}               | bit_order = 'msb_first'    | 433
          {decimal}               | bit_order = 'lsb_first'    | 313
          {bytes}                 | bit_order = 'msb_first'    | l@
          {digits:4-5};{bits:1-3} | separator = ''             | 01;011011
          {"$1": "{digits}"}      | separator = ''             | {"$1": "12301"}
          """)
  void fieldsAreFilledAsTheKeysSay(String template, String key, String expected) {
    assertThat(
            new PatternCoding(SettingsTable.parse(key), 5, 2)
                .fill(template, new int[] {1, 2, 3, 0, 1}))
        .isEqualTo(expected);
  }

  @Property(tries = 100, seed = "1")
  void everyFormHoldsTheSameNumber(
      @ForAll long seed, @ForAll @IntRange(min = 1, max = 16) int bits) {
    int[] states = new SplittableRandom(seed).ints(24, 0, 1 << bits).toArray();
    BigInteger number = BigInteger.ZERO;
    for (int state : states) {
      number = number.shiftLeft(bits).add(BigInteger.valueOf(state));
    }
    PatternCoding coding = new PatternCoding(SettingsTable.parse(""), 24, bits);

    assertThat(
            List.of(
                new BigInteger(coding.fill("{hex}", states), 16),
                new BigInteger(coding.fill("{bits}", states), 2),
                new BigInteger(coding.fill("{decimal}", states)),
                new BigInteger(
                    1, coding.fill("{bytes}", states).getBytes(StandardCharsets.ISO_8859_1))))
        .containsOnly(number);
  }
}
