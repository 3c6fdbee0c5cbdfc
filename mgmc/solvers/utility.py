"""The design for an objective of the caller's own: chapter 23."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from mgmc.model import checks
from mgmc.model.checks import Rng
from mgmc.model.progress import reporting
from mgmc.model.solution import Solution, evaluate, load_of
from mgmc.model.system import System, check_system
from mgmc.solvers.local.links import TINY, Links
from mgmc.solvers.local.objective import Objective, Slopes
from mgmc.solvers.local.starts import checked_starts
from mgmc.solvers.minimum_rates import checked_minimum, search_with_minimum

Utility = Callable[[np.ndarray, np.ndarray], ArrayLike]

#: The relative step of the central differences: about the cube root of the rounding.
STEP = 1e-5


class Numerical(Objective):
    """A caller's utility, differentiated by central differences."""

    def __init__(self, links: Links, function: Utility, minimum: np.ndarray) -> None:
        super().__init__(links, 1.0 * links.system.group_sizes, minimum)
        self.function, system = function, links.system
        # The search is quicker if it need not weigh less power, so ask at three levels.
        self.full, levels = system.amplitude**2, np.array([1, 1e-2, 1e-4])
        rates = np.log1p(np.outer(levels, system.group_min(system.best_snr)))
        slopes = self.utility(rates, np.outer(levels, self.full), np.inf)
        self.reads_power = bool(np.any(slopes[2]))

    def utility(self, rates: np.ndarray, power: np.ndarray | None, q: float) -> Slopes:
        """One call of the function gives the value and every difference."""
        G = rates.shape[1]
        watts = np.tile(self.full, (len(rates), 1)) if power is None else power
        x = np.hstack([rates / np.log(2), watts]) + TINY
        step = STEP * np.eye(x.shape[1])
        points = x[:, None] * (1 + np.vstack([0 * step[0], step, -step]))
        values = self._checked(points.reshape(-1, x.shape[1]), G).reshape(len(x), -1)
        above, below = np.split(values[:, 1:], 2, axis=1)
        slope = (above - below) / (2 * STEP * x)
        by_power = None if power is None else slope[:, G:]
        return values[:, 0], slope[:, :G].clip(0) / np.log(2), by_power

    def _checked(self, x: np.ndarray, G: int) -> np.ndarray:
        rates, power = x[:, :G].copy(), x[:, G:].copy()
        values = np.asarray(self.function(rates, power))
        if values.shape != (len(x),) or values.dtype.kind not in "biuf":
            raise ValueError(
                f"utility must return one real number for each row, shape {(len(x),)}, "
                f"given rates of shape {rates.shape} and power of shape {power.shape}; "
                f"it returned {values.dtype} of shape {values.shape}. Sum with axis=-1"
            )
        if not np.isfinite(values).all():
            row = np.isfinite(values).argmin()
            value = "NaN" if np.isnan(values[row]) else values[row]
            raise ValueError(
                f"utility returned {value} at "
                f"rates {np.array2string(x[row, :G], precision=3, threshold=12)}. It "
                "must be finite at all positive rates and powers; state a constraint "
                "with min_rate or a Limit"
            )
        return values.astype(float)


@reporting("maximize")
def maximize(
    system: System,
    utility: Utility,
    rng: Rng = 0,
    *,
    min_rate: ArrayLike = 0.0,
    start: ArrayLike | None = None,
    starts: int | None = None,
) -> Solution:
    r"""Maximise any function of the group rates and antenna powers, within the limits.

    .. math:: \max_{\mathbf W} \; u(R_1, \dots, R_G; \, p_1, \dots, p_N)
        \quad \text{subject to} \quad R_k \ge \underline R_k, \quad
        \|\mathbf A_j \mathbf W\|_\mathrm{F}^2 \le P_j

    The search is the local one of :func:`max_sum_rate`. It uses less than the full
    power where the utility gains by that.

    Parameters
    ----------
    utility : callable
        ``utility(rates, power)`` takes (..., groups) rates in bit/s/Hz and (...,
        antennas) powers in watts, all positive, and returns (...). It must not fall
        when a rate rises. It is differentiated numerically, so it should be smooth:
        for the least rate, :func:`max_min_fair` is more accurate.
    min_rate, starts
        As for :func:`max_sum_rate`.
    start : (antennas, groups) complex, optional
        One more precoder to start from, scaled down if it breaks a limit. If it then
        meets the minimum rates, the result is no worse.

    Returns
    -------
    Solution
        ``history`` is the best utility after each stage, and ends with this precoder's.

    Raises
    ------
    ValueError
        If the utility returns the wrong shape, or a value that is not finite.
    InfeasibleError
        As for :func:`max_sum_rate`.

    Examples
    --------
    With 1 W spent in the circuits, one link is most efficient at :math:`e - 1` watts:

    >>> def efficiency(rates, power):
    ...     return rates.sum(axis=-1) / (power.sum(axis=-1) + 1)
    >>> best = maximize(System([[1]], [0], antenna_power=100), efficiency)
    >>> best.antenna_power.round(2).tolist()
    [1.72]
    """
    check_system(system)
    if not callable(utility):
        raise ValueError(
            f"utility must be a function of (rates, power), not {utility!r:.60}"
        )
    given, count = checked_starts(system, start, starts)
    minimum, rng = checked_minimum(system, min_rate), checks.generator(rng)
    objective = Numerical(Links.of(system), utility, minimum)
    given /= np.sqrt(load_of(system, given).clip(1))[:, None, None]
    best = search_with_minimum(objective, given, count, rng)
    return evaluate(system, best.W, history=best.history, status=best.status)
