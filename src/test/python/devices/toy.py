"""A 4x4 surface under a 2x2 layer that adds 90 degrees, with one antenna on each side."""
import cmath
import math
import os
import random

paths = random.Random(1)
gains = [cmath.rect(paths.uniform(0.5, 1), paths.uniform(0, 7)) / 16 for _ in range(16)]
noise = random.Random(2)
now = {"states": [0] * 16, "mm": [0, 0]}


def log(word):
    """Notes an event where it outlives the process, and returns how often it has happened."""
    with open(os.environ["TOY_LOG"], "a+") as file:
        file.write(word + "\n")
        file.seek(0)
        return file.read().split().count(word)


def set_pattern(states):
    now["states"] = states


def move(x_mm, y_mm):
    now["mm"] = [x_mm, y_mm]


def read():
    column, row = (round(mm / 25) for mm in now["mm"])
    total = complex(noise.gauss(0, 0.002), noise.gauss(0, 0.002))
    for m, state in enumerate(now["states"]):
        covered = 0 <= m // 4 - row < 2 and 0 <= m % 4 - column < 2
        total += gains[m] * 1j ** (state + covered)
    return total


def read_power_dbm():
    return 20 * math.log10(abs(read()))
