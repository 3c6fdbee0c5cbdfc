"""The two designs with a common stream: one-layer rate splitting, chapter 21."""

from contextlib import suppress
from copy import deepcopy

import numpy as np
from numpy.typing import ArrayLike

from mgmc.model import checks
from mgmc.model.checks import Rng
from mgmc.model.errors import InfeasibleError
from mgmc.model.progress import reporting
from mgmc.model.solution import Solution
from mgmc.model.splitting import SplitSolution, evaluate_splitting
from mgmc.model.system import System, check_system
from mgmc.solvers.fairness import check_reachable, fairest
from mgmc.solvers.local.links import TINY, Links
from mgmc.solvers.local.objective import Objective, Slopes, level_shares
from mgmc.solvers.local.search import Best, search
from mgmc.solvers.local.stage import soft_max
from mgmc.solvers.local.starts import default_starts
from mgmc.solvers.minimum_rates import checked_minimum, not_found
from mgmc.solvers.sum_rate import max_sum_rate


class LeastRate(Objective):
    """The objective ``min(rates / weights)``, over the groups of positive weight."""

    def utility(self, rates: np.ndarray, power: np.ndarray | None, q: float) -> Slopes:
        """The exact minimum, and the slopes of the rates' mean in its place."""
        level = 1 / (self.weights / (rates + TINY)).max(axis=1)
        return level, level[:, None] / (rates + TINY) / rates.shape[1], None

    def smooth(
        self,
        rates: np.ndarray,
        power: np.ndarray | None,
        q: float,
        multipliers: np.ndarray,
        size: float,
    ) -> tuple[Slopes, np.ndarray]:
        """The soft minimum over the groups, whose priors are the ``multipliers``."""
        worst = soft_max(np.array(self.weights.shape), multipliers, q)
        inverse, on_groups = worst(self.weights / rates)
        return (1 / inverse[:, 0], on_groups / (inverse * rates), None), on_groups

    def shares(self, rates: np.ndarray) -> np.ndarray:
        """Water-filling: the common rate goes to the groups furthest behind."""
        return level_shares(rates[:, :-1], self.weights, rates[:, -1:])


@reporting("rate_splitting_fair")
def rate_splitting_fair(
    system: System,
    weights: ArrayLike | None = None,
    rng: Rng = 0,
    *,
    starts: int | None = None,
) -> SplitSolution:
    r"""Maximise the least weighted group rate, with a common stream.

    .. math:: \max_{\mathbf W, \mathbf w_\mathrm{c}, C_k \ge 0} \; \min_k R_k / \beta_k
        \quad \text{subject to} \quad \sum_k C_k = R_\mathrm{c}, \quad
        [\mathbf W \mathbf W^\dagger + \mathbf w_\mathrm{c}
        \mathbf w_\mathrm{c}^\dagger]_{nn} \le P_n

    The rates are those of :func:`evaluate_splitting`. The search is local, by gradient
    ascent from many starts. The result is never worse than that of :func:`max_min_fair`
    with the same ``rng``, and with each user given the weight of its group.

    Parameters
    ----------
    weights : scalar or (groups,), optional
        :math:`\beta_k`, 1 by default. They weigh the groups' rates, whereas those of
        :func:`max_min_fair` weigh the users' SINRs. A group of weight zero gets no
        rate, but its users still decode the common stream.
    starts : int, optional
        How many starts to draw. The default falls from 96 on small systems to 12 on
        large ones.

    Returns
    -------
    SplitSolution
        ``history`` is the best objective after each round, in bit/s/Hz.

    Raises
    ------
    InfeasibleError
        If a group that has a weight holds a user with a zero channel.

    Examples
    --------
    Without a common stream, two groups on one antenna stay below 1 bit/s/Hz:

    >>> system = System([[1], [1]], [0, 1], antenna_power=255)
    >>> rate_splitting_fair(system, rng=0).group_rates.round(3).tolist()
    [4.0, 4.0]
    """
    beta, count = _checked(system, weights, starts)
    check_reachable(system, beta[system.group_index])
    objective = LeastRate(Links.of(system, common=True), beta)
    rng = checks.generator(rng)
    unsplit = fairest(system, beta[system.group_index], rng).best()
    return _scored(objective, search(objective, _stack([unsplit]), count, rng))


@reporting("rate_splitting_sum_rate")
def rate_splitting_sum_rate(
    system: System,
    min_rate: ArrayLike = 0.0,
    rng: Rng = 0,
    *,
    weights: ArrayLike | None = None,
    starts: int | None = None,
) -> SplitSolution:
    r"""Maximise the sum rate under minimum-rate constraints, with a common stream.

    .. math:: \max_{\mathbf W, \mathbf w_\mathrm{c}, C_k \ge 0} \;
        \sum_k \omega_k |\mathcal G_k| R_k
        \quad \text{subject to} \quad R_k \ge \underline R_k

    The other constraints and the search are those of :func:`rate_splitting_fair`. The
    result is never worse than that of :func:`max_sum_rate` with the same ``min_rate``,
    ``weights`` and ``rng``. What the minimum rates leave of the common rate goes to the
    groups of the highest :math:`\omega_k |\mathcal G_k|`, the slowest of them first.

    Parameters
    ----------
    min_rate : scalar or (groups,)
        :math:`\underline R_k`, in bit/s/Hz, met to within 1e-6. Any that
        :func:`rate_splitting_fair` meets, with them as its weights and with the same
        ``rng`` and ``starts``, are always met.
    weights : scalar or (groups,), optional
        :math:`\omega_k`, 1 by default. A group of weight zero gets only its minimum.
    starts : int, optional
        As for :func:`rate_splitting_fair`.

    Returns
    -------
    SplitSolution
        ``sum_rate`` is unweighted. ``history`` is the best weighted objective after
        each round since the minimum rates were met, in bit/s/Hz.

    Raises
    ------
    InfeasibleError
        If the minimum rates are impossible, or nothing that meets them was found; see
        its ``proven``.

    Examples
    --------
    >>> system = System([[2], [1]], [0, 1], antenna_power=63)
    >>> rate_splitting_sum_rate(system, min_rate=2).group_rates.round(2).tolist()
    [5.93, 2.0]
    """
    omega, count = _checked(system, weights, starts)
    minimum = checked_minimum(system, min_rate)  # its proofs allow a common stream
    links, rng = Links.of(system, common=True), checks.generator(rng)
    objective, known = Objective(links, system.group_sizes * omega, minimum), []
    with suppress(InfeasibleError):  # a common stream may yet meet the minimum rates
        known.append(max_sum_rate(system, min_rate, deepcopy(rng), weights=omega))
    if not known:
        known.append(rate_splitting_fair(system, min_rate, deepcopy(rng), starts=count))
    best = search(objective, _stack(known), count, rng)
    if not best.history:
        raise not_found(objective, _stack(known))
    return _scored(objective, best)


def _checked(
    system: System, weights: ArrayLike | None, starts: int | None
) -> tuple[np.ndarray, int]:
    """One weight per group, and the number of starts."""
    check_system(system)
    each = checks.group_weights(weights, system.n_groups)
    # The common stream's share of the power is one more thing for starts to differ in.
    starts = 2 * default_starts(system) if starts is None else starts
    return each, checks.count("starts", starts)


def _stack(solutions: list[Solution]) -> np.ndarray:
    """(solutions, antennas, groups + 1) Their beams, the common one last."""
    none = np.zeros(solutions[0].system.n_antennas)
    beams = [[*each.precoder.T, getattr(each, "common", none)] for each in solutions]
    return np.array(beams).mT


def _scored(objective: Objective, best: Best) -> SplitSolution:
    shares = objective.shares(objective.links.rates(best.W[None]))[0]
    return evaluate_splitting(
        objective.links.system,
        best.W[:, :-1],
        best.W[:, -1],
        shares if shares.any() else None,
        history=np.divide(best.history, np.log(2)),
        status=best.status,
    )
