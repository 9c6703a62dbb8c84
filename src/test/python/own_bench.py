"""Stands in for a lab's kit: a 4x4 two-bit MS1 under a 2x2 MS2, with two receive antennas."""

import os
import signal

import numpy as np

rng = np.random.default_rng(1)
CASCADE = rng.normal(size=(2, 16)) + 1j * rng.normal(size=(2, 16))
THETA = np.exp(2j * np.pi * rng.random((2, 2)))
noise = np.random.default_rng(int(os.environ.get("NOISE_SEED", 2)))
now = {"readings": 0}
# A job in a shell's background inherits an ignored Ctrl-C.
signal.signal(signal.SIGINT, signal.default_int_handler)


def set_pattern(states):
    now["C"] = 1j ** np.array(states)


def move(x_mm, y_mm):
    row, column = round(y_mm / 25), round(x_mm / 25)
    now["D"] = np.ones((4, 4), complex)
    now["D"][row:row + 2, column:column + 2] = THETA


def read():
    now["readings"] += 1
    if str(now["readings"]) == os.environ.get("SIGNAL_AT"):
        os.kill(os.getpid(), getattr(signal, os.environ["SIGNAL"]))
    y = CASCADE @ (now["C"] * np.ravel(now.get("D", 1)))
    return (y + 0.05 * (noise.normal(size=2) + 1j * noise.normal(size=2))).reshape(2, 1)


def error_db(cascade):
    return 20 * np.log10(np.linalg.norm(cascade - CASCADE) / np.linalg.norm(CASCADE))
