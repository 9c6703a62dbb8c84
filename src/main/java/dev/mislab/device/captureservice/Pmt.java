package dev.mislab.device.captureservice;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;

/** Reads GNU Radio's serialised values, as far as stream tags need it. */
final class Pmt {
  /** Stands for a value that was stepped over. */
  private static final Object OTHER = new Object();

  private static final int TRUE = 0;
  private static final int FALSE = 1;
  private static final int SYMBOL = 2;
  private static final int INT32 = 3;
  private static final int DOUBLE = 4;
  private static final int COMPLEX = 5;
  private static final int NIL = 6;
  private static final int PAIR = 7;
  private static final int VECTOR = 8;
  private static final int DICT = 9;
  private static final int UNIFORM_VECTOR = 10;
  private static final int UINT64 = 11;
  private static final int TUPLE = 12;
  private static final int INT64 = 13;

  /** By element type: u8, s8, u16, s16, u32, s32, u64, s64, f32, f64, c32, c64. */
  private static final int[] ELEMENT_BYTES = {1, 1, 2, 2, 4, 4, 8, 8, 4, 8, 8, 16};

  private static final int DEEPEST = 256;
  private static final int LONGEST_LIST = 4096;

  private Pmt() {}

  /**
   * The next value: a String, a Number, a List of values, or something of no interest.
   *
   * @throws IllegalArgumentException or {@link java.nio.BufferUnderflowException} if there is none
   */
  static Object read(ByteBuffer bigEndian) {
    return read(bigEndian, 0);
  }

  private static Object read(ByteBuffer in, int depth) {
    if (depth > DEEPEST) {
      throw new IllegalArgumentException("a tag is nested too deeply");
    }
    return switch (in.get()) {
      case TRUE, FALSE, NIL -> OTHER;
      case SYMBOL -> symbol(in);
      case INT32 -> in.getInt();
      case INT64, UINT64 -> in.getLong();
      case DOUBLE -> in.getDouble();
      case COMPLEX -> skip(in, 2 * Double.BYTES);
      case PAIR, DICT -> list(in, 2, depth);
      case VECTOR, TUPLE -> list(in, Integer.toUnsignedLong(in.getInt()), depth);
      case UNIFORM_VECTOR -> skipUniformVector(in);
      default -> throw new IllegalArgumentException("a tag has an unknown type");
    };
  }

  private static String symbol(ByteBuffer in) {
    byte[] text = new byte[Short.toUnsignedInt(in.getShort())];
    in.get(text);
    return new String(text, StandardCharsets.UTF_8);
  }

  private static List<Object> list(ByteBuffer in, long length, int depth) {
    if (length > LONGEST_LIST) {
      throw new IllegalArgumentException("a tag is too long");
    }
    List<Object> values = new ArrayList<>();
    while (values.size() < length) {
      values.add(read(in, depth + 1));
    }
    return values;
  }

  private static Object skipUniformVector(ByteBuffer in) {
    int type = Byte.toUnsignedInt(in.get());
    long length = Integer.toUnsignedLong(in.getInt());
    int padding = Byte.toUnsignedInt(in.get());
    if (type >= ELEMENT_BYTES.length) {
      throw new IllegalArgumentException("a tag has an unknown element type");
    }
    return skip(in, padding + length * ELEMENT_BYTES[type]);
  }

  private static Object skip(ByteBuffer in, long bytes) {
    if (bytes > in.remaining()) {
      throw new IllegalArgumentException("a tag is cut short");
    }
    in.position(in.position() + (int) bytes);
    return OTHER;
  }
}
