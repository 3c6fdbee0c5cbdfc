"""The paper's recipe: relax, randomize, and give each candidate its best powers."""

from dataclasses import dataclass, field

import numpy as np

from mgmc.model.errors import InfeasibleError
from mgmc.model.solution import Solution, Status, evaluate, sinr_of
from mgmc.model.system import System, high_snr
from mgmc.solvers.sdr.bisection import bisect
from mgmc.solvers.sdr.power_control import PowerControl, fair_powers
from mgmc.solvers.sdr.randomization import candidate_directions, split_precoder
from mgmc.solvers.sdr.relaxation import Relaxation, relax

#: A result this close to its bound, relatively, is reported as optimal.
OPTIMAL_GAP = 1e-3


@dataclass
class Candidates:
    """The precoders tried so far for the QoS problem, or for the ``fair`` one.

    Attributes
    ----------
    targets : (users,)
        The SINR targets, or the fair problem's weights.
    precoders, costs
        Each candidate (antennas, groups) after power control, and its load or its
        1 / t. The cost is infinite where no powers will do.
    relaxation, bound
        The SDR to draw from and the bound on the objective, if there are any.
    levels
        The values of t that the bisection tried.
    """

    system: System
    targets: np.ndarray
    fair: bool
    relaxation: Relaxation | None = None
    bound: float | None = None
    levels: list[float] = field(default_factory=list)

    def __post_init__(self) -> None:
        shape = (0, self.system.n_antennas, self.system.n_groups)
        self.precoders, self.costs = np.zeros(shape, complex), np.zeros(0)

    def add(self, V: np.ndarray) -> None:
        """Give each of a stack of directions its best powers."""
        if self.fair:
            W = V * np.sqrt(fair_powers(self.system, V, self.targets))[:, None]
            counted = self.targets > 0
            t = np.min(sinr_of(self.system, W)[:, counted] / self.targets[counted], 1)
            costs = np.divide(1, t, out=np.full(len(t), np.inf), where=t > 1e-300)
        else:
            powers, costs = PowerControl(self.system, V).least(self.targets)
            W = V * np.sqrt(np.where(powers < np.inf, powers, 1))[:, None]
        self.precoders = np.concatenate([self.precoders, W])
        self.costs = np.concatenate([self.costs, costs])

    @property
    def gap(self) -> float:
        """How far the best candidate may be from the optimum, relatively."""
        if not self.bound or not len(self.costs):
            return 0.0 if 0 in self.costs else np.inf
        return self.costs.min() * (self.bound if self.fair else 1 / self.bound) - 1

    def best(self) -> Solution:
        """The best candidate, as ``min_power`` or ``max_min_fair`` returns it."""
        if not self.fair and self.costs.min() == np.inf:
            raise InfeasibleError(
                f"no precoder was found for the targets among {len(self.costs)} "
                "candidates. They are not proven impossible: lower the targets, or "
                'try method="best" with another rng',
                bound=self.bound,
            )
        return evaluate(
            self.system,
            self.precoders[self.costs.argmin()],
            bound=self.bound,
            history=self.levels if self.fair else np.minimum.accumulate(self.costs),
            status=Status.OPTIMAL if self.gap <= OPTIMAL_GAP else Status.FEASIBLE,
        )


def qos_candidates(
    system: System,
    gamma: np.ndarray,
    draws: int,
    rng: np.random.Generator,
    start: np.ndarray | None = None,
) -> Candidates:
    """The recipe for the QoS problem with (users,) SINR targets ``gamma``."""
    relaxation = relax(system, gamma)
    V = candidate_directions(system, relaxation, draws, rng)
    if start is not None:
        V = np.concatenate([V, [split_precoder(start)[0]]])
    found = Candidates(system, gamma, False, relaxation, relaxation.bound)
    found.add(V)
    return found


def fair_candidates(
    system: System,
    beta: np.ndarray,
    draws: int,
    rng: np.random.Generator,
    tolerance: float,
) -> Candidates:
    """The recipe for the max-min fair problem with (users,) weights ``beta``."""
    solved, bound, tried = bisect(system, beta, tolerance)
    nearest = max(solved, key=lambda each: min(each.bound, 1) / max(each.bound, 1))
    V = candidate_directions(system, nearest, draws, rng)
    if high_snr(system):  # the solves nearest the limit are then the least accurate
        more = [candidate_directions(system, each, draws // 10, rng) for each in solved]
        V = np.concatenate([V, *more])
    found = Candidates(system, beta, True, nearest, bound, tried)
    found.add(V)
    return found
