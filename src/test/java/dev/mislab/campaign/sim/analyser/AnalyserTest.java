package dev.mislab.campaign.sim.analyser;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;
import static org.assertj.core.api.Assertions.within;

import dev.mislab.base.StoppedException;
import dev.mislab.base.Text;
import dev.mislab.base.TimeScale;
import dev.mislab.campaign.sim.fault.Fault;
import dev.mislab.device.DeviceDescription;
import dev.mislab.device.DeviceException;
import dev.mislab.device.DeviceException.Recovery;
import dev.mislab.device.Gains;
import dev.mislab.device.scpi.AnalyserSettings;
import dev.mislab.device.scpi.ScpiAnalyser;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.settings.SettingsTable;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.DoubleFunction;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** The driver against the emulator, over a socket. */
class AnalyserTest {
  private static final String PLAN = "start_hz = 2.4e9\nstop_hz = 2.5e9\npoints = 31\n";
  private static final String TWO_BY_TWO = "parameters = [['S31', 'S32'], ['S41', 'S42']]\n";

  private final Set<Fault> due = ConcurrentHashMap.newKeySet();
  private final AtomicInteger pattern = new AtomicInteger();
  private volatile Runnable duringSweep = () -> {};
  private double noiseVariance;
  private TimeScale timeScale = TimeScale.INSTANT;
  private AnalyserEmulator emulator;
  private ScpiAnalyser driver;

  @AfterEach
  void switchOff() {
    driver.close();
    emulator.close();
  }

  @ParameterizedTest
  @EnumSource
  void everyFamilyGivesEachPatternItsOwnSweepAndIsLeftAsFound(AnalyserModel model) {
    timeScale = TimeScale.REAL;
    switchOn(model, PLAN + TWO_BY_TWO + "if_bandwidth_hz = 30e3\npower_dbm = -10");
    press(model == AnalyserModel.LIBREVNA ? "VNA:ACQ:AVG 3" : "AVER:COUN 3;AVER ON");
    String found = panel();

    DeviceDescription description = driver.connect();

    assertThat(description.simulated()).isTrue();
    assertThat(description.warnings()).isEmpty();
    assertThat(description.details()).containsEntry("dialect", Text.lower(model.name()));
    assertThat(description.identity())
        .containsEntry("start_hz", "2400000000")
        .containsEntry("points", "31")
        .containsEntry("if_bandwidth_hz", "30000")
        .containsEntry("averages", "3")
        .containsKeys("model", "serial", "power_dbm", "correction");
    for (int n = 0; n < 3; n++) {
      assertFresh();
    }
    Gains gains = driver.read();
    assertThat(gains.values().get(0).rows()).isEqualTo(2);
    assertThat(gains.frequenciesHz()[1]).isCloseTo(2.4e9 + 1e8 / 30, within(0.01));
    assertThat(panel()).isNotEqualTo(found);
    driver.close();
    assertThat(panel()).isEqualTo(found);
  }

  @Test
  void aScriptCanReadItsOwnTraceAfterwards() {
    switchOn(AnalyserModel.PNA, "");
    press("CALC1:PAR:EXT 'mine',S22;CALC1:PAR:SEL 'mine'");
    driver.connect();
    driver.close();

    assertThat(press("CALC1:PAR:SEL?")).contains("'MINE'");
  }

  @Test
  void aSettingThatIsLeftOutStaysAsTheInstrumentHasIt() {
    switchOn(AnalyserModel.ENA, "");
    press("SENS1:SWE:POIN 11;SENS1:BAND 300;SOUR1:POW -7;FORM:BORD SWAP");

    assertThat(driver.connect().identity())
        .containsEntry("points", "11")
        .containsEntry("stop_hz", "5875000000")
        .containsEntry("if_bandwidth_hz", "300")
        .containsEntry("power_dbm", "-7")
        .containsEntry("averages", "1");
    assertFresh();
  }

  @Test
  void averagingLowersTheNoiseByItsCount() {
    noiseVariance = 1e-4;
    switchOn(AnalyserModel.PNA, "points = 1001\naverages = 8");
    driver.connect();

    Gains gains = driver.read();

    double error = 0;
    for (int f = 0; f < 1001; f++) {
      error += gains.values().get(f).distanceSquared(channel(0, 1, 1, gains.frequenciesHz()[f]));
    }
    assertThat(error / 1001 / noiseVariance).isCloseTo(1.0 / 8, within(0.015));
  }

  static Stream<Arguments> failures() {
    return Stream.of(AnalyserModel.PNA, AnalyserModel.ANRITSU, AnalyserModel.LIBREVNA)
        .flatMap(
            model ->
                Stream.of(
                        AnalyserFault.ANALYSER_LATE_SWEEP,
                        AnalyserFault.ANALYSER_LATE_REPLY,
                        AnalyserFault.ANALYSER_TRUNCATED_REPLY,
                        AnalyserFault.ANALYSER_DROPPED_LINK,
                        AnalyserFault.ANALYSER_REBOOT)
                    .map(fault -> Arguments.of(model, fault)));
  }

  @ParameterizedTest
  @MethodSource("failures")
  void afterAFailedLinkTheNextReadingIsNew(AnalyserModel model, AnalyserFault fault) {
    switchOn(model, PLAN + "timeout_ms = 500");
    String found = panel();
    DeviceDescription before = driver.connect();
    due.add(fault);

    assertThat(failureOf(driver::read).recovery()).isEqualTo(Recovery.RECONNECT);

    assertThat(failureOf(driver::read).recovery()).isEqualTo(Recovery.RECONNECT);
    assertThat(driver.connect().identity()).isEqualTo(before.identity());
    assertFresh();
    driver.close();
    assertThat(panel()).isEqualTo(found);
  }

  @ParameterizedTest
  @EnumSource
  void slowSweepsAndSplitRepliesDoNoHarmAndAnErrorSpoilsOneReading(AnalyserModel model) {
    switchOn(model, PLAN);
    driver.connect();
    due.addAll(List.of(AnalyserFault.ANALYSER_SLOW_SWEEP, AnalyserFault.ANALYSER_SPLIT_REPLY));
    assertFresh();
    due.add(AnalyserFault.ANALYSER_ERROR);

    DeviceException failure = failureOf(driver::read);

    assertThat(failure.recovery()).isEqualTo(Recovery.RETRY);
    assertThat(failure)
        .hasMessageContaining(model == AnalyserModel.LIBREVNA ? "refused" : "overload");
    assertFresh();
  }

  @ParameterizedTest
  @EnumSource
  void aChangedPlanStopsTheRun(AnalyserModel model) {
    switchOn(model, PLAN);
    driver.connect();
    due.add(AnalyserFault.ANALYSER_CHANGED_PLAN);

    DeviceException failure = failureOf(driver::read);

    assertThat(failure.recovery()).isEqualTo(Recovery.NONE);
    assertThat(failure).hasMessageContaining("changed its frequencies");
  }

  @ParameterizedTest
  @CsvSource({
    "SOUR1:POW -3, NONE, power_dbm from 0 to -3",
    "SENS1:BAND 100, NONE, if_bandwidth_hz",
    "SENS1:CORR:STAT OFF, NONE, correction",
    "CALC1:PAR1:DEF S11, RECONNECT, from S21 to S11",
    "SENS1:AVER ON, RECONNECT, SENS1:AVER",
    "TRIG:SOUR INT, RECONNECT, TRIG:SOUR"
  })
  void aHandOnThePanelIsNoticedAtOnce(String command, Recovery recovery, String words) {
    switchOn(AnalyserModel.COPPER_MOUNTAIN, PLAN);
    driver.connect();
    press(command);

    DeviceException failure = failureOf(driver::read);

    assertThat(failure.recovery()).isEqualTo(recovery);
    assertThat(failure).hasMessageContaining(words);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "LIBREVNA | stop_hz = 28e9 | set stop_hz to 6000000000, not 28000000000",
        "ENA | power_dbm = 20 | within its range for [analyser] power_dbm",
        "PNA | parameters = [['S31']] | Illegal parameter value",
        "ENA | parameters = [['S31']] | did not take CALC1:PAR1:DEF S31",
        "LIBREVNA | parameters = [['S31']] | check the ports in [analyser] parameters",
        "ENA | start_hz = 6e9 | rising frequencies"
      })
  void whatTheInstrumentCannotDoIsRefusedAndUndone(AnalyserModel model, String line, String words) {
    switchOn(model, "");
    driver = new ScpiAnalyser(settings(line).withAddress(emulator.address()));
    String found = panel();

    DeviceException failure = failureOf(driver::connect);

    assertThat(failure.recovery()).isEqualTo(Recovery.NONE);
    assertThat(failure).hasMessageContaining(words);
    assertThat(panel()).isEqualTo(found);
  }

  @Test
  void settingsThatWouldCostTheCalibrationAreRefused() {
    switchOn(AnalyserModel.ANRITSU, PLAN);
    press("SENS1:CORR:STAT ON");
    String found = panel();

    assertThat(failureOf(driver::connect)).hasMessageContaining("would lose its calibration");
    assertThat(panel()).isEqualTo(found);

    press("FREQ:STAR 2.4e9;FREQ:STOP 2.5e9;SWE:POIN 31;SENS1:CORR:STAT ON");
    assertThat(driver.connect().identity()).containsEntry("correction", "1");
  }

  @Test
  void aRoundedBandwidthIsRecordedWithAWarning() {
    switchOn(AnalyserModel.FIELDFOX, "if_bandwidth_hz = 2000");

    DeviceDescription description = driver.connect();

    assertThat(description.identity()).containsEntry("if_bandwidth_hz", "10000");
    assertThat(description.warnings()).singleElement().asString().contains("10000, not 2000");
  }

  @Test
  void anInterruptInTheMiddleOfASweepStillLeavesTheInstrumentAsFound() {
    switchOn(AnalyserModel.ROHDE_SCHWARZ, PLAN);
    String found = panel();
    driver.connect();
    duringSweep = Thread.currentThread()::interrupt;

    assertThatThrownBy(driver::read).isInstanceOf(StoppedException.class);

    Thread.currentThread().interrupt();
    driver.close();
    assertThat(Thread.interrupted()).isTrue();
    assertThat(panel()).isEqualTo(found);
  }

  @Test
  void theEmulatorPunishesTheUsualMistakes() {
    switchOn(AnalyserModel.ENA, "");
    press("SENS:SWE:POIN 1;CALC:PAR:DEF S21;CALC:DATA:SDAT?;*OPC?");
    pattern.set(4);
    assertThat(realPart("")).as("left free, it shows the sweep before").isEqualTo(1);
    assertThat(press("TRIG:SING;SYST:ERR?")).contains("-211,\"Trigger ignored\"");
    assertThat(press("CALC1:X?;SYST:ERR?")).contains("-113,\"Undefined header\"");

    press("*WAI;TRIG:SOUR BUS;SENS:AVER ON;SENS:AVER:COUN 2");
    pattern.set(8);
    assertThat(realPart("TRIG:SING;*WAI;")).as("the average holds the old pattern").isEqualTo(7);
    assertThat(realPart("SENS:AVER:CLE;TRIG:SING;*WAI;")).isEqualTo(9);
    assertThat(press("*RST;SENS:CORR:STAT?")).contains("0");
  }

  @Test
  void eachPointShowsTheRigAsItWasAtThatInstant() {
    timeScale = TimeScale.REAL;
    switchOn(AnalyserModel.PNA, "points = 5\nif_bandwidth_hz = 1000");
    driver.connect();
    duringSweep = pattern::incrementAndGet;

    Gains gains = driver.read();

    assertThat(gains.values().stream().map(value -> value.get(0, 0).re()))
        .containsExactly(2.0, 3.0, 4.0, 5.0, 6.0);
  }

  private double realPart(String before) {
    return Double.parseDouble(press(before + "CALC:DATA:SDAT?").orElseThrow().split(",", -1)[0]);
  }

  private void assertFresh() {
    int now = pattern.incrementAndGet();
    Gains gains = driver.read();
    for (int f = 0; f < gains.frequenciesHz().length; f++) {
      ComplexMatrix read = gains.values().get(f);
      ComplexMatrix real = channel(now, read.rows(), read.columns(), gains.frequenciesHz()[f]);
      assertThat(read.distanceSquared(real)).isLessThan(1e-10 * real.energy());
    }
  }

  private static ComplexMatrix channel(int pattern, int rx, int tx, double hz) {
    return ComplexMatrix.of(rx, tx, (r, t) -> new Complex(1 + pattern + 10 * r, hz / 1e9 - t));
  }

  private void switchOn(AnalyserModel model, String toml) {
    AnalyserSettings settings = settings(toml);
    Sweeper sweeper =
        new Sweeper(
            settings.allParameters(), () -> rig(settings), noiseVariance, new SplittableRandom(1));
    emulator =
        new AnalyserEmulator(
            new AnalyserSimSettings(model, 0),
            sweeper,
            timeScale,
            due::remove,
            new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
    driver = new ScpiAnalyser(settings.withAddress(emulator.address()));
  }

  private DoubleFunction<ComplexMatrix> rig(AnalyserSettings settings) {
    duringSweep.run();
    int latched = pattern.get();
    return hz -> channel(latched, settings.rx(), settings.tx(), hz);
  }

  private static AnalyserSettings settings(String toml) {
    return AnalyserSettings.read(SettingsTable.parse(toml));
  }

  private static DeviceException failureOf(Runnable step) {
    return catchThrowableOfType(DeviceException.class, step::run);
  }

  /** Obeys a command as if it came from the front panel. */
  private Optional<String> press(String command) {
    AnalyserEmulator lock = emulator;
    synchronized (lock) {
      return emulator.instrument.obey(command);
    }
  }

  private String panel() {
    AnalyserEmulator lock = emulator;
    synchronized (lock) {
      return emulator.instrument.toString();
    }
  }
}
