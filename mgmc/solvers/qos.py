"""The quality-of-service (QoS) problem Q: meet SINR targets with the least power."""

from contextlib import suppress
from copy import deepcopy

import numpy as np
from numpy.typing import ArrayLike

from mgmc.model import checks
from mgmc.model.checks import Rng
from mgmc.model.errors import SolverError
from mgmc.model.progress import reporting
from mgmc.model.solution import Solution, checked_precoder
from mgmc.model.system import System, check_system
from mgmc.solvers.fairness import fairest
from mgmc.solvers.methods import checked_method, raise_least_sinr, settled
from mgmc.solvers.sdr.bisection import secant
from mgmc.solvers.sdr.recipe import OPTIMAL_GAP, Candidates, qos_candidates
from mgmc.solvers.sdr.relaxation import check_channels, fits

#: The most loads tried. Until one is enough, each is ``GROWTH`` times the last.
LOADS, GROWTH = 8, 30.0
#: A load within this factor of the last has the same best start, and needs no others.
NEARBY = 1.25


@reporting("min_power")
def min_power(
    system: System,
    targets: ArrayLike,
    rng: Rng = 0,
    *,
    method: str | None = None,
    randomizations: int | None = None,
    start: ArrayLike | None = None,
) -> Solution:
    r"""Meet SINR targets with the least power utilisation ratio (the QoS problem).

    .. math:: \min_{r, \mathbf W} r \quad \text{subject to} \quad
        \mathrm{SINR}_i \ge \gamma_i, \quad [\mathbf W \mathbf W^\dagger]_{nn} \le r P_n

    Parameters
    ----------
    targets : scalar or (users,)
        The linear targets :math:`\gamma_i`. Zero leaves a user out.
    method : "best" or "sdr", optional
        "sdr" is the paper's recipe: solve the SDR, draw candidate directions from it,
        give each its least powers and keep the best. "best" runs the recipe, and goes
        on by spectral factorisation and local search (chapter 20), so with the same
        ``rng`` it is never worse, and it meets within the limits any targets that
        :func:`max_min_fair` meets. It is the default unless ``randomizations`` is set.
    randomizations : int, optional
        How many Gaussian candidates join the three fixed ones; 100 by default.
    start : (antennas, groups) complex, optional
        A precoder whose directions are one more candidate.

    Returns
    -------
    Solution
        ``load`` is :math:`r`, above 1 if the targets need more than the limits.
        ``bound`` is a lower bound on it, within 0.1% if ``status`` is optimal. It is
        None if the system is too large for :func:`relax`, or if that fails.
        ``history`` is the least load after each candidate.

    Raises
    ------
    InfeasibleError
        If no power is enough, or if no candidate works; see its ``proven``.

    Examples
    --------
    >>> system = System([[1, 1j]], [0], antenna_power=1)
    >>> round(min_power(system, targets=2, rng=0).load, 4)
    0.5
    """
    check_system(system)
    gamma = checks.one_each("targets", targets, system.n_users, "user", zero=True)
    method, draws = checked_method(method, randomizations)
    rng = checks.generator(rng)
    if start is not None:
        start = checked_precoder(system, start, "start")
    if method == "sdr":
        return qos_candidates(system, gamma, draws, rng, start).best()

    check_channels(system, gamma)
    found, unused_rng = Candidates(system, gamma, False), deepcopy(rng)
    if fits(system):
        with suppress(SolverError):  # the search needs no relaxation
            found = qos_candidates(system, gamma, draws, rng, start)
    if not found.relaxation and start is not None:
        found.add(start[None])
    if not gamma.any():
        found.add(np.zeros((1, system.n_antennas, system.n_groups)))
    if not settled(found):
        _lower_load(found, rng)
    if found.costs.min() > 1 >= (found.bound or 0):  # the limits may yet be enough
        fair = fairest(system, gamma / gamma.max(), unused_rng).best()
        found.add(fair.precoder[None])
    return found.best()


def _lower_load(found: Candidates, rng: np.random.Generator) -> None:
    """Algorithm 20.2: find the load at which the fair design meets the targets."""
    gamma, alone = found.targets, found.system.best_snr
    load = lowest = found.bound or (gamma[gamma > 0] / alone[gamma > 0]).max()
    anew, points = True, []
    for _ in range(LOADS):
        points.append((load, raise_least_sinr(found, rng, load, anew)))
        least = found.costs.min()
        if min(abs(least / load - 1), found.gap) < OPTIMAL_GAP:
            return
        guess = secant(points) or np.inf
        new = max(min(least, GROWTH * load, guess), lowest)
        load, anew = new, not 1 / NEARBY < new / load < NEARBY
