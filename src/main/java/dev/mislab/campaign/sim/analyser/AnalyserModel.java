package dev.mislab.campaign.sim.analyser;

import dev.mislab.base.Text;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;

/**
 * One instrument of each family, and the commands that it takes, as its maker's examples and public
 * drivers use them. They are written as manuals write them: small letters and bracketed parts may
 * be left out. # is channel 1, and @ the number of a trace. After = comes what the command does.
 */
enum AnalyserModel {
  PNA(
      "Keysight Technologies,N5247B",
      67e9,
      """
      SENSe#:SWEep:MODE=mode  CALCulate#:PARameter[:DEFine]:EXTended=create  CALCulate#:X=axis
      CALCulate#:PARameter:SELect=choose  CALCulate#:PARameter:DELete=delete  CALCulate#:DATA=data
      INITiate#:CONTinuous=continuous  INITiate#[:IMMediate]=initiate  FORMat:BORDer=order
      """),
  ENA("Agilent Technologies,E5071C", 20e9, Shared.NUMBERED + Shared.BUS + "FORMat:BORDer=order"),
  FIELDFOX(
      "Keysight Technologies,N9916A",
      14e9,
      Shared.NUMBERED
          + """
          INSTrument[:SELect]=application  INITiate:CONTinuous=continuous  INITiate[:IMMediate]=initiate
          [SENSe:]CORRection:USER[:STATe]=correction  [SENSe:]SWEep:MTIMe=time
          """),
  ROHDE_SCHWARZ(
      "Rohde-Schwarz,ZNB20-4Port",
      20e9,
      """
      CALCulate#:PARameter:SDEFine=create  CALCulate#:PARameter:SELect=choose  CALCulate#:DATA=data
      CALCulate#:PARameter:DELete=delete  CALCulate#:DATA:STIMulus=axis  [SENSe#:]SWEep:COUNt=sweeps
      INITiate#:CONTinuous=continuous  INITiate#[:IMMediate]=initiate  FORMat:BORDer=order
      """),
  COPPER_MOUNTAIN("CMT,C1420", 20e9, Shared.NUMBERED + Shared.BUS + "FORMat:BORDer=order"),
  SIGLENT(
      "Siglent Technologies,SNA5014A",
      8.5e9,
      Shared.BUS
          + """
          CALCulate#:PARameter@:DEFine=define  DISPlay:WINDow#:TRACe@=shown  CALCulate#:DATA:XAXis=axis
          SENSe#:DATA:CORRdata=parameter  SENSe#:FREQuency:DATA=axis
          """),
  ANRITSU(
      "ANRITSU,MS46524B",
      20e9,
      Shared.NUMBERED
          + """
          SENSe#:HOLD:FUNCtion=mode  TRIGger[:SEQuence]:SINGle=bus  SOURce#:POWer:PORT@=power
          CALCulate#:PARameter@:DATA:SDATa=data
          """),
  LIBREVNA(
      "LibreVNA,LibreVNA-GUI",
      6e9,
      """
      DEVice:CONNect=device  DEVice:MODE=application  VNA:SWEEP=kind  VNA:FREQuency:START=start
      VNA:FREQuency:STOP=stop  VNA:ACQuisition:POINTS=points  VNA:ACQuisition:IFBW=bandwidth
      VNA:ACQuisition:AVG=averages  VNA:ACQuisition:SINGLE=single  VNA:STIMulus:LVL=power
      VNA:CALibration:ACTIVE=correction  VNA:TRACe:DATA=parameter  VNA:TRACe:PARAMeter=itself
      VNA:TRACe:TYPE=storage  VNA:TRACe:PAUSED=paused
      """);

  private static final class Shared {
    static final String SCPI =
        """
        [SENSe#:]FREQuency:STARt=start  [SENSe#:]FREQuency:STOP=stop  [SENSe#:]SWEep:POINts=points
        [SENSe#:]BANDwidth[:RESolution]=bandwidth  [SENSe#:]BWIDth[:RESolution]=bandwidth
        [SENSe#:]AVERage:COUNt=averages  [SENSe#:]AVERage:CLEar=restart  SYSTem:ERRor=error
        SOURce#:POWer=power  FORMat[:DATA]=format  [SENSe#:]SWEep:TIME=time
        """;
    static final String BENCHTOP =
        """
        [SENSe#:]AVERage[:STATe]=averaging  SENSe#:CORRection[:STATe]=correction
        TRIGger[:SEQuence]:SOURce=source
        """;
    static final String NUMBERED =
        """
        CALCulate#:PARameter:COUNt=count  CALCulate#:PARameter@:DEFine=define
        CALCulate#:PARameter@:SELect=select  CALCulate#[:SELected]:DATA:SDATa=data
        [SENSe#:]FREQuency:DATA=axis
        """;
    static final String BUS =
        """
        TRIGger[:SEQuence]:SINGle=bus  TRIGger[:SEQuence]:POINt=stepped
        INITiate#:CONTinuous=continuous
        """;
  }

  final String name;
  final double highestHz;
  private final String own;

  AnalyserModel(String name, double highestHz, String own) {
    this.name = name;
    this.highestHz = highestHz;
    this.own = own;
  }

  /** What each header does. Its one group, if any, is the number of a trace. */
  Map<Pattern, String> commands() {
    String all =
        (this == LIBREVNA ? "" : Shared.SCPI)
            + (this == LIBREVNA || this == FIELDFOX ? "" : Shared.BENCHTOP)
            + own;
    Map<Pattern, String> commands = new LinkedHashMap<>();
    for (String entry : all.strip().split("\\s+", -1)) {
      String[] parts = entry.split("=", 2);
      String regex = parts[0].replaceAll("[a-z]+", "[$0]").toUpperCase(Locale.ROOT);
      regex = regex.replace("[", "(?:").replace("]", ")?").replace("#", "1?");
      commands.put(Pattern.compile(":?" + regex.replace("@", "([1-9][0-9]?)?")), parts[1]);
    }
    return commands;
  }

  /** Its settings when it is switched on. It is sweeping, and all but Anritsu's are calibrated. */
  Map<String, String> panel() {
    String usual =
        "bandwidth=10000 power=0 averaging=0 averages=1 correction=1 source=INT continuous=1"
            + " mode=CONT single=FALSE sweeps=1 stepped=0 count=1 format=ASC order=NORM ";
    String differences =
        switch (this) {
          case PNA -> "source=IMM format=ASC,+0";
          case ROHDE_SCHWARZ -> "source=IMM format=ASC,0 order=SWAP";
          case FIELDFOX -> "application=\"NA\" averaging=1 format=ASC,0 order=SWAP";
          case ANRITSU -> "source=AUTO correction=0";
          case LIBREVNA ->
              "application=VNA averaging=1 correction=SOLT_12 device=SIMULATED kind=FREQUENCY"
                  + " storage=OVERWRITE paused=FALSE";
          default -> "";
        };
    Map<String, String> panel = new LinkedHashMap<>();
    for (String setting : (usual + differences).strip().split(" ", -1)) {
      panel.put(setting.split("=", 2)[0], setting.split("=", 2)[1]);
    }
    panel.put("start", Text.plain(AnalyserSimSettings.START_HZ));
    panel.put("stop", Text.plain(AnalyserSimSettings.STOP_HZ));
    panel.put("points", String.valueOf(AnalyserSimSettings.POINTS));
    return panel;
  }
}
