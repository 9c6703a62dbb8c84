package dev.mislab.device.scpi;

import dev.mislab.base.Text;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;

/**
 * The commands of each family of analysers, where they differ from {@link #USUAL}. A line names a
 * job and lists its commands. {n} stands for a trace's number, {S} for its S-parameter and {p} for
 * the port that transmits. A setting in square brackets is one that some models lack.
 */
enum ScpiDialect {
  PNA(
      "(Keysight|Agilent)[^,]*, *(N52|E83[56]|E5080|E5081|P50|P93|M93|M98)",
      """
      hold: TRIG:SOUR IMM | SENS1:SWE:MODE HOLD | FORM:DATA REAL,64
      count:
      trace:
      create: CALC1:PAR:EXT 'mislab_{S}','{S}' | CALC1:PAR:SEL 'mislab_{S}'
      delete: CALC1:PAR:DEL 'mislab_{S}'
      trigger: SENS1:SWE:MODE SING
      data: CALC1:PAR:SEL 'mislab_{S}' | CALC1:DATA? SDATA
      frequencies: CALC1:X?
      """),
  ENA("(Keysight|Agilent)[^,]*, *E50[67]", ""),
  FIELDFOX(
      "(Keysight|Agilent)[^,]*, *N99",
      """
      hold: INST:SEL "NA" | INIT:CONT 0 | FORM:DATA REAL,64
      count: CALC:PAR:COUN
      trace: CALC:PAR{n}:DEF {S}
      start_hz: SENS:FREQ:STAR
      stop_hz: SENS:FREQ:STOP
      points: SENS:SWE:POIN
      if_bandwidth_hz: BWID
      power_dbm: SOUR:POW
      averages: AVER:COUN
      averaging:
      correction: CORR:USER
      sweep_time: SWE:MTIME?
      trigger: INIT:IMM
      data: CALC:PAR{n}:SEL | CALC:DATA:SDATA?
      frequencies: FREQ:DATA?
      """),
  ROHDE_SCHWARZ(
      "Rohde ?[-&] ?Schwarz, *Z[NV]",
      """
      hold: TRIG:SOUR IMM | INIT1:CONT 0 | [SENS1:SWE:COUN 1] | FORM:DATA REAL,64
      count:
      trace:
      create: CALC1:PAR:SDEF 'mislab_{S}','{S}'
      delete: CALC1:PAR:DEL 'mislab_{S}'
      trigger: INIT1:IMM
      data: CALC1:PAR:SEL 'mislab_{S}' | CALC1:DATA? SDAT
      frequencies: CALC1:DATA:STIM?
      """),
  COPPER_MOUNTAIN("(CMT|Copper Mountain|Planar)[^,]*,", "if_bandwidth_hz: SENS1:BWID"),
  SIGLENT(
      "Siglent[^,]*, *SNA",
      """
      hold: TRIG:SOUR MAN | INIT:CONT 1 | [TRIG:POIN 0] | [FORM:DATA ASC]
      count:
      trace: [DISP:WIND:TRAC{n} 1] | CALC:PAR{n}:DEF {S}
      if_bandwidth_hz: SENS:BWID
      averaging: SENS1:AVER:STAT
      data: SENS:DATA:CORR? {S}
      """),
  ANRITSU(
      "Anritsu, *MS46",
      """
      hold: SENS1:HOLD:FUNC HOLD | [TRIG:SOUR AUTO] | FORM:DATA ASC
      power_dbm: SOUR1:POW:PORT{p}
      sweep_time:
      data: CALC1:PAR{n}:DATA:SDAT?
      """),
  /** Before version 1.6, its program did not wait for a sweep's end. */
  LIBREVNA(
      "LibreVNA,LibreVNA-GUI,[^,]*,(?!v?(0|1\\.[0-5])\\.)",
      """
      hold: DEV:CONN {serial} | DEV:MODE VNA | VNA:SWEEP FREQUENCY | VNA:ACQ:SINGLE TRUE
      count:
      trace: VNA:TRAC:PARAM {S} {S} | VNA:TRAC:TYPE {S} OVERWRITE | VNA:TRAC:PAUSED {S} FALSE
      start_hz: VNA:FREQ:START
      stop_hz: VNA:FREQ:STOP
      points: VNA:ACQ:POINTS
      if_bandwidth_hz: VNA:ACQ:IFBW
      power_dbm: VNA:STIM:LVL
      averages: VNA:ACQ:AVG
      averaging:
      correction: VNA:CAL:ACTIVE
      sweep_time:
      trigger: VNA:ACQ:SINGLE TRUE
      data: VNA:TRAC:DATA? {S}
      frequencies:
      error: *ESR?
      """);

  /**
   * Every job. {@code hold} makes the instrument wait for our trigger, {@code count} and {@code
   * trace} set up numbered traces, and {@code create} and {@code delete} handle named ones.
   */
  private static final String USUAL =
      """
      hold: TRIG:SOUR BUS | INIT1:CONT 1 | [TRIG:POIN 0] | FORM:DATA REAL
      count: CALC1:PAR:COUN
      trace: CALC1:PAR{n}:DEF {S}
      create:
      delete:
      start_hz: SENS1:FREQ:STAR
      stop_hz: SENS1:FREQ:STOP
      points: SENS1:SWE:POIN
      if_bandwidth_hz: SENS1:BAND
      power_dbm: SOUR1:POW
      averages: SENS1:AVER:COUN
      averaging: SENS1:AVER
      correction: SENS1:CORR:STAT
      sweep_time: SENS1:SWE:TIME?
      trigger: TRIG:SING
      data: CALC1:PAR{n}:SEL | CALC1:DATA:SDAT?
      frequencies: SENS1:FREQ:DATA?
      error: SYST:ERR?
      """;

  static final String KNOWN =
      "Keysight PNA, ENA and FieldFox, Rohde & Schwarz ZN and ZV, Copper Mountain, Siglent SNA,"
          + " Anritsu MS46, and LibreVNA from version 1.6";

  private final Pattern identity;
  private final String differences;

  ScpiDialect(String identity, String differences) {
    this.identity = Pattern.compile(identity, Pattern.CASE_INSENSITIVE);
    this.differences = differences;
  }

  static Optional<ScpiDialect> of(String identity) {
    return Arrays.stream(values()).filter(d -> d.identity.matcher(identity).lookingAt()).findAny();
  }

  /** The commands of each job. */
  Map<String, List<String>> jobs() {
    Map<String, List<String>> jobs = new HashMap<>();
    for (String line : (USUAL + differences).lines().toList()) {
      String[] parts = line.split(": ?", 2);
      jobs.put(parts[0], parts[1].isEmpty() ? List.of() : List.of(parts[1].split(" \\| ")));
    }
    return jobs;
  }

  /** Whether its blocks hold 64-bit numbers. Anritsu puts text in blocks too. */
  boolean isBinary() {
    return this != SIGLENT && this != ANRITSU && this != LIBREVNA;
  }

  /** Whether it is known to answer several queries on one line, as IEEE 488.2 asks. */
  boolean joinsQueries() {
    return isBinary();
  }

  String key() {
    return Text.lower(name());
  }
}
