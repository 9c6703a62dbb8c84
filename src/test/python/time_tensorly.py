"""Times TensorLy's parafac, with the C mode fixed, down to a given residual.

Usage: time_tensorly.py FILE.npz RESIDUAL, where FILE holds Y and C, and RESIDUAL is the squared
error over the energy of Y. Prints the CPU milliseconds, the iterations and the residual reached.
"""

import sys
import time

import numpy as np
import tensorly
from tensorly.decomposition import parafac

MOST_ITERATIONS = 300
STARTS = 5


def fit(y, c, seed, iterations, callback=None):
    random = np.random.default_rng(seed)
    rank = c.shape[1]
    factors = [random.normal(size=(n, rank)) + 1j * random.normal(size=(n, rank)) for n in y.shape]
    factors[2] = c
    return parafac(
        y,
        rank,
        n_iter_max=iterations,
        init=(np.ones(rank), factors),
        fixed_modes=[2],
        tol=1e-300 if callback else 0,
        callback=callback,
    )


def residual(y, factors):
    return np.linalg.norm(y - tensorly.cp_to_tensor(factors)) ** 2 / np.linalg.norm(y) ** 2


def iterations_needed(y, c, seed, target):
    """Found in a run of its own, so that the timed one spends nothing on checking its error."""
    residuals = []

    def record(factors, _):
        residuals.append(residual(y, factors))
        return bool(residuals[-1] <= target)

    fit(y, c, seed, MOST_ITERATIONS, record)
    return len(residuals) - 1


def main():
    arrays = np.load(sys.argv[1])
    y, c = np.ascontiguousarray(arrays["Y"]), np.ascontiguousarray(arrays["C"])
    runs = []
    for seed in range(STARTS):
        iterations = iterations_needed(y, c, seed, float(sys.argv[2]))
        started = time.process_time()
        factors = fit(y, c, seed, iterations)
        runs.append((1000 * (time.process_time() - started), iterations, residual(y, factors)))
    print(*sorted(runs)[STARTS // 2])


if __name__ == "__main__":
    main()
