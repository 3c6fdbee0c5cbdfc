"""Throughput over a table of MODCODs, as objectives of the local search: chapter 22."""

import numpy as np

from mgmc.model.modcods import Modcods
from mgmc.model.progress import progress
from mgmc.model.solution import Status, sinr_of
from mgmc.solvers.local.links import TINY, Links
from mgmc.solvers.local.objective import Objective, Slopes
from mgmc.solvers.local.search import SCHEDULE, Best
from mgmc.solvers.local.stage import Points, Stage
from mgmc.solvers.local.starts import default_starts
from mgmc.solvers.methods import LeastSinr

#: The least width of a smoothed step, in nats, at a sharpness of 2.
STEP_WIDTH = 0.25
#: Each round draws this many nearby choices of MODCODs, to test the most hopeful.
PROPOSALS = 1500
#: A choice is tested by these stages. Its start is good already, and needs no soft one.
TEST = SCHEDULE[2:5]
#: The first choices are those that this factor on each SINR would allow.
REACH = 1.1
#: How fast the cost of raising a threshold grows beyond what the multipliers show.
CURVATURE = 0.3


class Staircase(Objective):
    """The weighted efficiency. Smoothed, each step of the table is a logistic curve."""

    # A smaller gain would not reach the next row of a table.
    tolerance = 3e-3

    def __init__(
        self, links: Links, weights: np.ndarray, table: Modcods, serve_all: bool
    ) -> None:
        edges, self.heights = np.log1p(table.thresholds), np.diff(table.efficiencies)
        super().__init__(links, weights, serve_all * edges[1])
        self.table, self.edges = table, edges[1:]
        self.width = np.maximum(np.diff(edges) / 2, np.minimum(edges[1:], STEP_WIDTH))

    def utility(self, rates: np.ndarray, power: np.ndarray | None, q: float) -> Slopes:
        """The steps narrow as the sharpness grows."""
        width = self.width * 2 / q
        step = np.tanh((rates[..., None] - self.edges) / width)
        slope = (1 - step**2) @ (self.heights / width) * self.weights / 2
        return (1 + step) @ self.heights @ self.weights / 2, slope, None

    def size(self, rates: np.ndarray, power: np.ndarray, q: float) -> np.ndarray:
        """Shannon's rates, since a staircase has no slope between its steps."""
        return np.maximum(rates, self.minimum) @ self.weights / np.log(2)

    def sinr(self, W: np.ndarray) -> np.ndarray:
        """(starts, groups) The SINRs by which the table chooses the MODCODs."""
        return self.links.system.group_min(sinr_of(self.links.system, W))

    def score(self, W: np.ndarray) -> np.ndarray:
        """The exact efficiency; minus infinity if a frame that must be sent is off."""
        chosen = self.table.select(self.sinr(W))
        value = self.table.efficiencies[chosen] @ self.weights
        return np.where(chosen.min(axis=1) < self.constrained, -np.inf, value)


def try_other_modcods(
    objective: Staircase,
    best: Best,
    W: np.ndarray,
    rounds: int,
    rng: np.random.Generator,
) -> None:
    """Algorithm 22.1: improve ``best`` by testing choices near it and near a stack.

    A choice is tested by the max-min fair problem that has its thresholds as weights.
    The multipliers of each test predict which choices near it can be met, and the most
    efficient of those are tested next.
    """
    system, table = objective.links.system, objective.table
    lowest, most = int(objective.constrained), default_starts(system) // 3
    W = np.concatenate([[best.W], W]) if best.history else W
    chosen = table.select(REACH * objective.sinr(W)).clip(lowest)
    chosen[~chosen.any(axis=1)] = objective.weights > 0
    points = Points.start(LeastSinr(objective.links), W)
    tests: list[tuple[np.ndarray, ...]] = []
    for _ in progress(range(rounds if W.any() else 0), "MODCODs"):
        links = Links.fair(system, table.thresholds[chosen][:, system.group_index])
        points.W[:] *= (chosen > 0)[:, None]
        for sharpness, steps in TEST:
            points, _ = Stage(LeastSinr(links), points, sharpness).run(steps)
        best.offer(points.W, objective.score(points.W))
        tests.append((chosen, *vars(points).values()))
        chosen, *stacks = map(np.concatenate, zip(*tests))
        points = Points(*stacks)

        parent = rng.integers(len(chosen), size=PROPOSALS)
        spread = rng.uniform(0.25, 1.2, (PROPOSALS, 1))  # in rows of the table
        moves = rng.normal(0, spread, chosen[parent].shape).round().astype(int)
        near = (chosen[parent] + moves).clip(lowest, len(table.names) - 1)
        near *= chosen[parent] > 0
        reached = objective.sinr(points.W)[parent] + TINY
        rise = np.log(np.where(near > 0, table.thresholds[near] / reached, 1))
        nu = (points.links @ links.decodes.T)[parent]
        cost = np.vecdot(nu, rise + CURVATURE * rise**2 * (rise > -1))
        value = table.efficiencies[near] @ objective.weights
        hopeful = np.flatnonzero((cost < 0) & (value > max(best.score, 0) * (1 + 1e-9)))
        tried = set(map(bytes, chosen))
        fresh = {bytes(near[i]): i for i in hopeful if bytes(near[i]) not in tried}
        picks = sorted(fresh.values(), key=lambda i: -value[i])[:most]
        best.status = Status.ITERATION_LIMIT if picks else Status.CONVERGED
        if not picks:
            return
        points, chosen = points[parent[picks]], near[picks]
