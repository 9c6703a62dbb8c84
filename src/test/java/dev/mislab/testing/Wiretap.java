package dev.mislab.testing;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Queue;
import java.util.Scanner;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.UnaryOperator;

/** Sits between a stage driver and an emulator: records what is sent, and rewrites the replies. */
public final class Wiretap implements AutoCloseable {
  private interface Pump {
    void run() throws IOException;
  }

  private final ServerSocket server = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
  private final List<Socket> sockets = new CopyOnWriteArrayList<>();
  private final Queue<String> sent = new ConcurrentLinkedQueue<>();
  private volatile UnaryOperator<String> replies = UnaryOperator.identity();
  private volatile UnaryOperator<String> commands = UnaryOperator.identity();

  public Wiretap(String deviceAddress) throws IOException {
    int devicePort = URI.create(deviceAddress).getPort();
    background(
        () -> {
          while (true) {
            Socket driver = server.accept();
            Socket device = new Socket(InetAddress.getLoopbackAddress(), devicePort);
            driver.setTcpNoDelay(true);
            device.setTcpNoDelay(true);
            sockets.addAll(List.of(driver, device));
            background(() -> passCommands(driver, device));
            background(() -> passReplies(device, driver));
          }
        });
  }

  public String address() {
    return "tcp://127.0.0.1:" + server.getLocalPort();
  }

  /** Replaces each line from the device by none, one or several. */
  public void rewriteReplies(UnaryOperator<String> rewrite) {
    replies = rewrite;
  }

  /** Replaces each piece of text from the driver. */
  public void rewriteCommands(UnaryOperator<String> rewrite) {
    commands = rewrite;
  }

  /** Sends a line to the driver as if the device had. */
  public void inject(String line) throws IOException {
    write(sockets.get(sockets.size() - 2), line + "\r\n");
  }

  /** Every byte that the driver has sent. */
  public String sent() {
    return String.join("", sent);
  }

  @Override
  public void close() throws IOException {
    server.close();
    for (Socket socket : sockets) {
      socket.close();
    }
  }

  private void passCommands(Socket driver, Socket device) throws IOException {
    byte[] buffer = new byte[4096];
    for (int count; (count = driver.getInputStream().read(buffer)) > 0; ) {
      String text = new String(buffer, 0, count, StandardCharsets.ISO_8859_1);
      sent.add(text);
      write(device, commands.apply(text));
    }
  }

  private void passReplies(Socket device, Socket driver) throws IOException {
    Scanner lines = new Scanner(device.getInputStream(), StandardCharsets.ISO_8859_1);
    while (lines.hasNextLine()) {
      String line = lines.nextLine();
      write(driver, replies.apply(line) + "\r\n");
    }
  }

  private static void write(Socket socket, String text) throws IOException {
    socket.getOutputStream().write(text.getBytes(StandardCharsets.ISO_8859_1));
  }

  private static void background(Pump pump) {
    Thread thread =
        new Thread(
            () -> {
              try {
                pump.run();
              } catch (IOException closed) {
                // Either end may hang up at any time; the driver's side of the test reports it.
              }
            });
    thread.setDaemon(true);
    thread.start();
  }
}
