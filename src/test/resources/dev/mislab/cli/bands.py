"""Saves measurements over a band in rooms with delays, with their truth and least squares."""

import numpy as np
import scipy.io

SIDE, POINTS = 5, 21
rng = np.random.default_rng(1)


def gaussian(*shape):
    return (rng.normal(size=shape) + 1j * rng.normal(size=shape)) / np.sqrt(2)


def channel(antennas, side, hz):
    """Six plane waves with delays of up to 40 ns, as antennas x elements x frequencies."""
    grid = np.indices((side, side)).reshape(2, -1) * 0.025 / 3e8
    delays = rng.uniform(0, 40e-9, (antennas, 6, 1)) + rng.uniform(-1, 1, (antennas, 6, 2)) @ grid
    waves = np.exp(-2j * np.pi * delays[..., None] * hz)
    return np.einsum("ap,apmf->amf", gaussian(antennas, 6), waves) / np.sqrt(6)


def coupled(g, h, c, tap):
    """A plain surface whose waves bounce between nearest neighbours, on both of its faces."""
    side = int(np.sqrt(c.shape[1]))
    grid = np.indices((side, side)).reshape(2, -1)
    near = tap[:, None, None, None] * (abs(grid[:, None] - grid[..., None]).sum(0) == 1)
    p = c.transpose(2, 0, 1)[..., None] * np.eye(side * side)
    through = np.linalg.solve(np.eye(side * side) - p @ near @ p @ near, p)
    y = np.einsum("rmf,fsmn,tnf->trsf", g, through, h)
    return y.reshape(-1, len(c), 1, len(tap))


def measure(side=SIDE, points=POINTS, rx=1, tx=1, bits=1, turn=0.25, ms2=False, level=1.0,
            coupling=0.0):
    """The states' phases stretch by the part `turn` toward the band's ends, and lose there."""
    hz = np.linspace(5.15e9, 5.85e9, points)
    off = np.linspace(-1, 1, points)
    k = np.arange(2**bits)[:, None]
    table = np.exp(2j * np.pi * k / 2**bits * (1 + turn * off) - 0.8 * turn * k * off**2 / k.max())
    count = side * side
    h, g = channel(tx, side, hz), channel(rx, side, hz)
    cascade = np.einsum("tmf,rmf->trmf", h, g)
    cascade = cascade.reshape(tx * rx, count, points) * level
    corners = [(i, j) for i in range(side - 1) for j in range(side - 1)] if ms2 else [None]
    theta = 0.9 * np.exp(1j * np.outer([0.7, 2.2, -1.7, -0.6], 1 + 0.2 * off))
    d = np.ones((len(corners), side, side, points), complex)
    for u, corner in enumerate(corners if ms2 else []):
        d[u, corner[0]:corner[0] + 2, corner[1]:corner[1] + 2] = theta.reshape(2, 2, points)
    d = d.reshape(len(corners), count, points)
    slots = (2 if ms2 else 8) * count
    states = rng.integers(0, 2**bits, (slots + 16, count))
    variance = count / 1000 * (1 + off**2)
    y = np.einsum("pmf,smf,umf->psuf", cascade, table[states], d)
    if coupling:
        y = coupled(g * level, h, table[states], coupling * np.exp(-2j * np.pi * hz * 0.1e-9))
    y += channel(rx * tx, 1, hz)[:, :, None] * np.sqrt(count)
    y += gaussian(*y.shape) * np.sqrt(variance)
    # Least squares for each pair of antennas, which knows D and the states, and fits the leakage.
    solved = np.empty_like(cascade)
    for f in range(points):
        a = table[states[:slots], f][:, None] * d[..., f]
        seen = y[:, :slots, :, f] - y[:, :slots, :, f].mean(1, keepdims=True)
        a = (a - a.mean(0)).reshape(-1, count)
        solved[..., f] = np.linalg.solve(a.conj().T @ a, a.conj().T @ seen.reshape(rx * tx, -1).T).T
    y = y.reshape(tx, rx, *y.shape[1:]).swapaxes(0, 1)
    told = table[:, points // 2]
    # Without the table, the part of the true states that follows the told ones is in the cascade.
    gain = (told - told.mean()).conj() @ table / np.sum(abs(told - told.mean()) ** 2)
    return dict(
        Y=y[:, :, :slots], C=told[states[:slots]], c_unit="gains", frequencies_hz=hz,
        Y_check=y[:, :, slots:], C_check=np.repeat(told[states[slots:]][..., None], len(d), 2),
        ms1=[side, side], ms2=[2, 2] if ms2 else "none", noise_variance=variance,
        state_table=told[None], state_table_by_frequency=table[None],
        true_cascade=cascade, least_squares=solved, true_theta=theta, gain=gain)


def without_table(data):
    data = {name: value for name, value in data.items() if not name.startswith("state_table")}
    data["true_cascade"] = data["true_cascade"] * data["gain"]
    data["least_squares"] = data["least_squares"] * data["gain"]
    return data


board = measure()
np.savez("board.npz", **board)
np.savez("board-no-table.npz", **without_table(board))
np.savez("two-tx.npz", **measure(tx=2))
np.savez("two-rx.npz", **measure(rx=2, turn=0))
np.savez("two-bits.npz", **measure(4, 5, bits=2))
np.savez("two-bits-no-table.npz", **without_table(measure(4, 5, 2, 2, bits=2, turn=0.1)))
np.savez("ms2.npz", **measure(4, 5, 2, 2, ms2=True))

plain = without_table(board)
least = {name: plain[name] for name in ("C", "c_unit", "ms1", "ms2", "frequencies_hz")}
truth = {name: plain[name] for name in ("true_cascade", "least_squares")}
scipy.io.savemat("squeezed.mat", {**least, **truth, "Y": plain["Y"].squeeze()})
np.savez("transposed.npz", **least, Y=plain["Y"].squeeze().T)
np.savez("falling.npz", **{**plain, "frequencies_hz": plain["frequencies_hz"][::-1]})
np.savez("unnamed.npz", **{k: v for k, v in plain.items() if k != "frequencies_hz"})

# One snapshot is of another pattern, one is hit by a narrow interferer, and one lacks a point.
disturbed = plain["Y"].copy()
disturbed[0, 0, 3] = disturbed[0, 0, 4]
disturbed[0, 0, 9, 0, 6] += 20 * SIDE
disturbed[0, 0, 11, 0, 15] = np.nan
np.savez("disturbed.npz", **{**plain, "Y": disturbed})
np.savez("stop-band.npz", **measure(level=np.where(np.arange(POINTS) < 3, 0.002, 1)))
np.savez("coupled.npz", **measure(4, 7, 2, 2, bits=2, turn=0, coupling=0.15,
                                  level=np.where(np.arange(7) == 1, 0.002, 1)))

for name, frequencies in ("dead.npz", slice(None)), ("faded.npz", 2):
    level = np.ones((25, 5))
    level[7, frequencies] = 0
    np.savez(name, **measure(5, 5, 3, 3, level=level))
