"""The relaxed max-min fair problem, by bisection on the relaxed QoS problem."""

from itertools import count

import numpy as np

from mgmc.model.errors import InfeasibleError, SolverError
from mgmc.model.progress import progress
from mgmc.model.system import System, high_snr
from mgmc.solvers.sdr.relaxation import FEW_ANTENNAS, Relaxation, relax


def bisect(
    system: System, beta: np.ndarray, tolerance: float
) -> tuple[list[Relaxation], float, list[float]]:
    """The relaxations that were solved, a proven bound, and the values of t tried.

    On a large array, secant steps replace the midpoint where they can.
    """
    snr = system.best_snr[beta > 0] / beta[beta > 0]
    low, high = 0.0, snr.min()
    bound, solved, tried, failures = high, [], [], 0
    t, points = min(high, 1 / beta.max()), []
    for _ in progress(count(), "bisection"):
        tried.append(t)
        try:
            relaxation = relax(system, t * beta)
            load = relaxation.bound
            solved.append(relaxation)
            points.append((t, load))
        except InfeasibleError as error:
            relaxation, load = None, error.bound or 0.0
        except SolverError:
            relaxation, load = None, 0.0
        # Load grows at least in proportion to t, so each solve brackets the
        # answer between t and t / load.
        if load > 1:
            bound, high = min(bound, t), t
            if not high_snr(system):  # there the proven load may be far below the true
                low = max(low, t / load)
        elif relaxation:
            reach = t / load if load else np.inf
            bound, high, low = min(bound, reach), min(high, reach), t
        else:
            # A failure proves nothing: look elsewhere, and leave the bound alone.
            failures += 1
            if failures % 3:
                t = low + 0.7 * (t - low)
                continue
            high = t
        if (solved and high <= low * (1 + tolerance)) or len(tried) >= 100:
            break
        t = np.sqrt(low * high) if low else high / 8
        dear = system.n_antennas > FEW_ANTENNAS and relaxation and len(tried) < 12
        guess = secant(points) if dear else 0.0
        if low / (1 + tolerance) < guess < high * (1 + tolerance):
            # Staying off the ends makes the bracket close from both sides.
            t = min(max(guess, low * (1 + tolerance / 2)), high / (1 + tolerance / 2))
    if not solved:
        raise SolverError("the relaxation could not be solved at any common SINR")
    return solved, bound, tried


def secant(points: list[tuple[float, float]]) -> float:
    """The x at which the last two points (x, y) put y = 1, or 0 if they put it nowhere.

    One is a common SINR t and the other its load r. With noise and interference
    adding up, 1 / t is almost linear in 1 / r.
    """
    if len(points) < 2:
        return 0.0
    (u0, v0), (u1, v1) = 1 / np.maximum(points[-2:], 1e-100)
    if (u1 - u0) * (v1 - v0) <= 0:
        return 0.0
    u = u1 + (1 - v1) * (u1 - u0) / (v1 - v0)
    return 1 / u if u > 0 else 0.0
