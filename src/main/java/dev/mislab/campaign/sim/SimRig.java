package dev.mislab.campaign.sim;

import dev.mislab.base.InputException;
import dev.mislab.base.Seeds;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.plan.Settings;
import dev.mislab.campaign.plan.SurfaceDriver;
import dev.mislab.campaign.plan.TravelCheck;
import dev.mislab.campaign.progress.Role;
import dev.mislab.campaign.sim.analyser.AnalyserEmulator;
import dev.mislab.campaign.sim.analyser.AnalyserSimSettings;
import dev.mislab.campaign.sim.analyser.Sweeper;
import dev.mislab.campaign.sim.fault.FaultSchedule;
import dev.mislab.campaign.sim.radio.RadioEmulator;
import dev.mislab.campaign.sim.radio.RigState;
import dev.mislab.campaign.sim.scene.Scene;
import dev.mislab.campaign.sim.scene.Truth;
import dev.mislab.campaign.sim.stage.StageEmulator;
import dev.mislab.campaign.sim.surface.Hardware;
import dev.mislab.campaign.sim.surface.OpenSourceRisEmulator;
import dev.mislab.campaign.sim.surface.SurfaceEmulator;
import dev.mislab.device.StagePoint;
import dev.mislab.device.scpi.AnalyserSettings;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.arrays.ArrayFile;
import dev.mislab.model.arrays.NamedArrays;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.DoubleFunction;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The emulated devices, joined by one room. The radio hears where the carriage really is and what
 * is really latched, never what a controller asked for.
 */
public final class SimRig implements AutoCloseable {
  private final Plan plan;
  private final Settings settings;
  private final SimSettings sim;
  private final RigOptions options;
  private final FaultSchedule faults;
  private final Map<Role, String> addresses = new EnumMap<>(Role.class);
  private final Deque<Runnable> closers = new ArrayDeque<>();
  private volatile StagePoint reportedPosition;
  private volatile int[] reportedStates;

  /** Where MS2 really is, in elements from position 0, and what is really latched. */
  private record Moment(double row, double column, int[] states) {}

  private SimRig(Plan plan, SimSettings sim, RigOptions options) {
    this.plan = plan;
    this.sim = sim;
    this.options = options;
    settings = plan.settings();
    faults = sim.faults().schedule(plan, options.session(), options.observer()::struck);
    reportedPosition = settings.motion().origin();
    reportedStates = new int[plan.patterns().elements()];
  }

  public static SimRig start(Plan plan, SimSettings sim, RigOptions options) {
    SimRig rig = new SimRig(plan, sim, options);
    try {
      Supplier<StagePoint> carriage = rig.startStage();
      Supplier<int[]> states = rig.startSurface();
      Supplier<Moment> now = () -> rig.moment(carriage.get(), states.get());
      if (options.devices().contains(Role.RADIO)) {
        rig.settings
            .analyser()
            .ifPresentOrElse(wired -> rig.startAnalyser(wired, now), () -> rig.startRadio(now));
      }
      return rig;
    } catch (RuntimeException e) {
      rig.close();
      throw e;
    }
  }

  /** Writes what a perfect estimator would find in this plan's room, under the result's names. */
  public static void writeTruth(Plan plan, SimSettings sim, Path file) throws IOException {
    Optional<AnalyserSettings> analyser = plan.settings().analyser();
    if (analyser.isEmpty()) {
      ArrayFile.write(file, arrays(scene(plan, sim).truth()).put("simulated", true));
      return;
    }
    double[] frequenciesHz = AnalyserSimSettings.frequenciesHz(analyser.get());
    List<NamedArrays> each =
        Arrays.stream(frequenciesHz).mapToObj(room(plan, sim)::truth).map(SimRig::arrays).toList();
    ArrayFile.write(
        file,
        new NamedArrays().putByFrequency(frequenciesHz, each).put("simulated", true).compact());
  }

  /** The room that this plan's simulated analyser measures. */
  public static Scene.Wideband room(Plan plan, SimSettings sim) {
    double[] planHz = AnalyserSimSettings.frequenciesHz(plan.settings().analyser().orElseThrow());
    return scene(plan, sim).wideband(sim.analyser().orElseThrow().dispersion(), planHz);
  }

  /** Where a device listens, if this rig emulates it. */
  public Optional<String> address(Role role) {
    return Optional.ofNullable(addresses.get(role));
  }

  /** Tells the radio where a stage that is not emulated says it is. */
  public void followStage(StagePoint position) {
    reportedPosition = position;
  }

  /** Tells the radio what a surface that is not emulated has acknowledged, in the wire's order. */
  public void followSurface(int[] states) {
    reportedStates = states.clone();
    faults.commanded(states);
  }

  @Override
  public void close() {
    while (!closers.isEmpty()) {
      closers.pop().run();
    }
  }

  private Supplier<StagePoint> startStage() {
    if (!options.devices().contains(Role.STAGE)) {
      return () -> reportedPosition;
    }
    StageEmulator stage =
        new StageEmulator(
            settings.stageKind(),
            settings.stage(),
            sim.stage(),
            TravelCheck.simulatedTravel(settings),
            sim.timeScale(),
            faults,
            options.address(Role.STAGE));
    serve(Role.STAGE, stage.address(), stage::close);
    return stage::truePosition;
  }

  private Supplier<int[]> startSurface() {
    SurfaceDriver driver = settings.surface();
    if (!options.devices().contains(Role.SURFACE)) {
      return () -> driver.order().fromWire(reportedStates);
    }
    Hardware hardware =
        new Hardware(sim.surface(), driver.ms1(), driver.phaseBits(), sim.timeScale(), faults);
    InetSocketAddress bind = options.address(Role.SURFACE);
    Optional<String> broker = options.outsideBroker();
    if (driver.line().isEmpty()) {
      SurfaceEmulator surface =
          broker.isPresent()
              ? SurfaceEmulator.attach(driver.mqtt().withBroker(broker.get()), hardware)
              : SurfaceEmulator.start(driver.mqtt(), hardware, bind);
      serve(Role.SURFACE, surface.address(), surface::close);
    } else if (broker.isEmpty() && driver.line().get().openSourceRis) {
      OpenSourceRisEmulator board = new OpenSourceRisEmulator(hardware, bind);
      serve(Role.SURFACE, board.address(), board::close);
    } else {
      throw new InputException(
          "the simulated surface on a line is board = \"opensourceris\", and takes no broker");
    }
    return () -> driver.order().fromWire(hardware.effectiveStates());
  }

  private void serve(Role role, String address, Runnable closer) {
    addresses.put(role, address);
    closers.push(closer);
  }

  private void startRadio(Supplier<Moment> now) {
    Scene scene = scene(plan, sim);
    RadioEmulator radio =
        new RadioEmulator(
            settings.radio(),
            sim.radio(),
            () -> rigState(scene, now.get()),
            scene.noiseVariance(),
            Seeds.stream(settings.seed(), "radio", options.session()).nextLong(),
            sim.timeScale(),
            faults,
            options.address(Role.RADIO));
    serve(Role.RADIO, radio.address(), radio::close);
  }

  private void startAnalyser(AnalyserSettings wired, Supplier<Moment> now) {
    Scene.Wideband room = room(plan, sim);
    Supplier<DoubleFunction<ComplexMatrix>> rig =
        () -> {
          Moment at = now.get();
          return hz -> room.channel(hz, at.row, at.column, at.states);
        };
    SplittableRandom noise = Seeds.stream(settings.seed(), "analyser", options.session());
    AnalyserEmulator analyser =
        new AnalyserEmulator(
            sim.analyser().orElseThrow(),
            new Sweeper(wired.allParameters(), rig, room.noiseVariance(), noise),
            sim.timeScale(),
            faults,
            options.address(Role.RADIO));
    serve(Role.RADIO, analyser.address(), analyser::close);
  }

  private RigState rigState(Scene scene, Moment at) {
    return new RigState() {
      private @Nullable ComplexMatrix channel;

      @Override
      public ComplexMatrix channelAt(double[] offsetsHz) {
        if (channel == null || !scene.isFlat()) {
          channel = scene.channel(at.row, at.column, at.states, offsetsHz);
        }
        return channel;
      }

      @Override
      public void served(String requestId) {
        options.observer().served(requestId, at.row, at.column, at.states);
      }
    };
  }

  private Moment moment(StagePoint carriage, int[] states) {
    return new Moment(
        stepsFromOrigin(carriage, settings.motion().rowStep()),
        stepsFromOrigin(carriage, settings.motion().columnStep()),
        states);
  }

  private double stepsFromOrigin(StagePoint carriage, StagePoint step) {
    StagePoint origin = settings.motion().origin();
    double along =
        (carriage.xMm() - origin.xMm()) * step.xMm() + (carriage.yMm() - origin.yMm()) * step.yMm();
    return along / (settings.pitchMm() * settings.pitchMm());
  }

  private static NamedArrays arrays(Truth truth) {
    return new NamedArrays()
        .put("G", truth.g())
        .put("H", truth.h())
        .put("D", truth.d())
        .put("cascade", truth.cascade())
        .put("theta", truth.theta())
        .put("states", truth.states());
  }

  /** Where the room is drawn: at the radio's carrier, or in the middle of the analyser's sweep. */
  static double carrierHz(Settings settings) {
    return settings
        .analyser()
        .map(AnalyserSimSettings::frequenciesHz)
        .map(hz -> (hz[0] + hz[hz.length - 1]) / 2)
        .orElse(settings.radio().carrierHz());
  }

  private static Scene scene(Plan plan, SimSettings sim) {
    Settings settings = plan.settings();
    return Scene.draw(
        sim.scene(),
        settings.geometry(),
        settings.pitchMm(),
        carrierHz(settings),
        settings.rx(),
        settings.tx(),
        plan.typicalPatterns(),
        plan.route(),
        settings.seed());
  }
}
