package dev.mislab.campaign.sim.analyser;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.mislab.base.Deadline;
import dev.mislab.base.OneClientServer;
import dev.mislab.base.TimeScale;
import dev.mislab.campaign.sim.fault.FaultSchedule;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.time.Duration;

/** An analyser's socket server, and the faults of its link. */
public final class AnalyserEmulator extends OneClientServer {
  /** Whoever uses it holds this emulator's lock. */
  final Instrument instrument;

  /** A late reply, which goes out before the reply to the next command. */
  private String withheld = "";

  public AnalyserEmulator(
      AnalyserSimSettings settings,
      Sweeper sweeper,
      TimeScale timeScale,
      FaultSchedule faults,
      InetSocketAddress address) {
    super("analyser", address);
    instrument = new Instrument(settings.model(), sweeper, timeScale, faults);
    serve(this::converse);
  }

  private void converse(Socket socket) throws IOException {
    BufferedReader in =
        new BufferedReader(new InputStreamReader(socket.getInputStream(), ISO_8859_1));
    synchronized (this) {
      instrument.dataReplies = 0;
    }
    for (String line; (line = in.readLine()) != null; ) {
      answer(line, socket);
    }
  }

  private synchronized void answer(String line, Socket socket) throws IOException {
    OutputStream out = socket.getOutputStream();
    write(out, withheld);
    withheld = "";
    int before = instrument.dataReplies;
    String reply = instrument.obey(line).map(text -> text + "\n").orElse("");
    boolean isData = instrument.dataReplies > before;
    if (line.contains("*OPC?") && strikes(AnalyserFault.ANALYSER_LATE_SWEEP)) {
      withheld = reply;
    } else if (!isData) {
      write(out, reply);
    } else if (strikes(AnalyserFault.ANALYSER_REBOOT)) {
      instrument.boot();
      socket.close();
    } else if (strikes(AnalyserFault.ANALYSER_DROPPED_LINK)) {
      socket.close();
    } else if (strikes(AnalyserFault.ANALYSER_LATE_REPLY)) {
      withheld = reply;
    } else if (strikes(AnalyserFault.ANALYSER_TRUNCATED_REPLY)) {
      write(out, reply.substring(0, reply.length() / 2));
    } else if (strikes(AnalyserFault.ANALYSER_SPLIT_REPLY)) {
      // Inside a block's header, inside a number, and before the line feed.
      int from = 0;
      for (int to : new int[] {1, 3, reply.length() / 2 + 3, reply.length() - 1, reply.length()}) {
        write(out, reply.substring(from, to));
        from = to;
        Deadline.after(Duration.ofMillis(2)).await();
      }
    } else {
      write(out, reply);
    }
  }

  private boolean strikes(AnalyserFault fault) {
    return instrument.faults.contains(fault) && instrument.faults.remove(fault);
  }

  private static void write(OutputStream out, String bytes) throws IOException {
    if (!bytes.isEmpty()) {
      out.write(bytes.getBytes(ISO_8859_1));
    }
  }
}
