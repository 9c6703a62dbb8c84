"""Stands in for a NanoVNA on a pseudo-terminal, as the shell in its firmware's main.c behaves."""
import os
import threading
import tty

import toy

master, slave = os.openpty()
tty.setraw(slave)
path = os.ttyname(slave)


def scan(start, stop, points, mask):
    for point in range(points):
        s21 = toy.read()
        yield "".join([
            f"{start + (stop - start) * point // (points - 1)} " if mask & 1 else "",
            "0.500000000 0.100000000 " if mask & 2 else "",
            f"{s21.real:.9f} {s21.imag:.9f} " if mask & 4 else "",
        ])


def shell():
    line = b""
    while True:
        line += os.read(master, 1)
        if line.endswith(b"\r"):
            echo = line[:-1][:47].decode()
            name, *words = echo.split()
            line = b""
            if name == "resume":
                toy.log("close")
            rows = scan(*map(int, words)) if name == "scan" else []
            os.write(master, "".join(row + "\r\n" for row in [echo, *rows]).encode() + b"ch> ")


threading.Thread(target=shell, daemon=True).start()
