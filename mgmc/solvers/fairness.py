"""The weighted max-min fair design."""

from contextlib import suppress

import numpy as np
from numpy.typing import ArrayLike

from mgmc.model import checks
from mgmc.model.checks import Rng
from mgmc.model.errors import InfeasibleError, SolverError
from mgmc.model.progress import reporting
from mgmc.model.solution import Solution
from mgmc.model.system import System
from mgmc.solvers.methods import (
    RANDOMIZATIONS,
    checked_method,
    raise_least_sinr,
    settled,
)
from mgmc.solvers.sdr.fair_bound import affordable, fair_bound
from mgmc.solvers.sdr.power_control import checked_weights
from mgmc.solvers.sdr.recipe import Candidates, fair_candidates
from mgmc.solvers.sdr.relaxation import fits, work

#: Up to this work in a step of the SDR, times the root of the number of groups, with
#: which the steps multiply, bisection takes a few seconds.
QUICK_SDR = 80_000_000
#: The relative width at which the bisection stops, by default.
TOLERANCE = 1e-4


@reporting("max_min_fair")
def max_min_fair(
    system: System,
    weights: ArrayLike | None = None,
    rng: Rng = 0,
    *,
    method: str | None = None,
    randomizations: int | None = None,
    tolerance: float | None = None,
) -> Solution:
    r"""Maximise the least weighted SINR within the power constraints.

    .. math:: \max_{\mathbf W} \; t = \min_i \mathrm{SINR}_i / \beta_i

    Parameters
    ----------
    weights : scalar or (users,), optional
        The linear weights :math:`\beta_i`, 1 by default. Zero leaves a user out.
    method : "best" or "sdr", optional
        "sdr" is the paper's recipe: bisect on :math:`t` with the SDR of the QoS
        problem, draw candidate directions and give each its fairest powers. "best"
        goes on from the recipe by spectral factorisation and local search (chapter
        20), so with the same ``rng`` it is never worse. On a large system it leaves
        the recipe out, unless ``tolerance`` is given. It is the default unless
        ``randomizations`` is set.
    randomizations : int, optional
        How many Gaussian candidates join the three fixed ones; 100 by default. Above
        an SNR of 40 dB, each SDR that was solved adds a tenth as many.
    tolerance : float, optional
        The relative width at which the bisection stops; 1e-4 by default. Give it to
        get the SDR's own bound on a large system too. Otherwise, from about 37 beams
        of 2 users, the bound is a quicker one that may be a little looser.

    Returns
    -------
    Solution
        ``bound`` is an upper bound on :math:`t`, within 0.1% if ``status`` is optimal.
        It is None if the system is too large for any bound.
        ``history`` lists the values of :math:`t` that the bisection tried.

    Examples
    --------
    >>> system = System([[1, 0], [0, 0.5]], [0, 1], sum_power=5)
    >>> max_min_fair(system, rng=0).sinr.round(3).tolist()
    [1.0, 1.0]
    """
    beta = checked_weights(system, weights)
    method, draws = checked_method(method, randomizations)
    accuracy = (
        TOLERANCE if tolerance is None else checks.positive("tolerance", tolerance)
    )
    accuracy, rng = max(accuracy, 1e-12), checks.generator(rng)
    check_reachable(system, beta)
    if method == "sdr":
        return fair_candidates(system, beta, draws, rng, accuracy).best()
    found = fairest(system, beta, rng, draws, None if tolerance is None else accuracy)
    found.bound = found.bound or fair_bound(system, beta)
    return found.best()


def check_reachable(system: System, beta: np.ndarray) -> None:
    """Refuse a positive weight for a user whom no beam can reach."""
    if (deaf := (beta > 0) & (system.best_snr == 0)).any():
        raise InfeasibleError(
            f"a positive common SINR is proven impossible: user {deaf.argmax()} has a "
            "zero channel. Give that user a weight of zero",
            proven=True,
        )


def fairest(
    system: System,
    beta: np.ndarray,
    rng: np.random.Generator,
    draws: int = RANDOMIZATIONS,
    tolerance: float | None = None,
) -> Candidates:
    """The search of :func:`max_min_fair`, which other designs take as a start."""
    found = Candidates(system, beta, True)
    quick = work(system) * system.n_groups**0.5 <= QUICK_SDR
    if fits(system) and (quick or tolerance or not affordable(system)):
        with suppress(SolverError):  # the search needs no relaxation
            found = fair_candidates(system, beta, draws, rng, tolerance or TOLERANCE)
    if not settled(found):
        raise_least_sinr(found, rng)
    return found
