"""The schedule of stages, and the multi-start over which groups to serve."""

from dataclasses import dataclass, field

import numpy as np

from mgmc.model.progress import progress
from mgmc.model.solution import Status, at_full_load
from mgmc.solvers.local import starts as first
from mgmc.solvers.local.objective import Objective
from mgmc.solvers.local.stage import Points, Stage

#: Each stage's sharpness and steps. A search leaves the list as soon as it is settled,
#: so only hard problems reach the long stages.
SCHEDULE = [(2, 14), (5, 12), (10, 12), (20, 14), (30, 18), (45, 24), (70, 30)]
SCHEDULE += [(100, 40), (150, 60), (200, 80), (300, 120)] + [(300, 200)] * 5
#: From this sharpness on, what shortfalls remain are small enough for power control.
LATE = 100
#: The share of the starts that go on to the next stage. At least two do, and at least
#: the second share of those that began, since a late stage can still change the order.
SURVIVORS, FINALISTS = 0.45, 0.08
#: A start goes on while this many more stages like its last would put it ahead.
PATIENCE = 3
#: From this sharpness on, and with no minimum rates, a stage ends near a maximum of the
#: smooth value. That bounds the exact one, so a fall in it promises nothing.
SHARP = 20
#: The most rounds of trying other subsets. They end after some that gain nothing: one
#: for every so many starts, and one more if the users outnumber the antennas.
ROUNDS, STARTS_PER_IDLE_ROUND = 12, 16
#: Past this many groups, one of them counts for too little to repay a round. With a
#: common stream, which reaches a group that has no beam, that point comes sooner.
MANY_GROUPS, MANY_WITH_COMMON = 60, 12
#: A group is served if its rate is this share of the highest.
SERVED = 0.01
#: The steps grow as this power of the array's size, in units of the paper's 4 antennas.
GROWTH = 0.35
#: Starts whose links' rates differ by less than the first share head for one maximum.
#: Each repeat loses the second share of the objective, to keep other starts alive.
ALIKE, REPEAT_COST = 0.04, 0.07


@dataclass
class Best:
    """The best beams so far, their exact score after each stage, and why it stopped.

    The history is empty until some beams meet the minimum rates.
    """

    W: np.ndarray
    history: list[float] = field(default_factory=list)
    status: Status = Status.CONVERGED

    @property
    def score(self) -> float:
        """The exact objective of ``W``."""
        return self.history[-1] if self.history else -np.inf

    def offer(self, W: np.ndarray, scores: np.ndarray) -> None:
        """Take the best of a stack, if it is no worse than ``W``."""
        if (score := max(self.score, scores.max())) > -np.inf:
            self.W = W[scores.argmax()] if scores.max() == score else self.W
            self.history.append(float(score))


def search(
    objective: Objective, given: np.ndarray, starts: int, rng: np.random.Generator
) -> Best:
    """Algorithm 14.2: maximise from a stack of ``given`` beams and ``starts`` more.

    The result is no worse than any of the given beams, which must satisfy the limits.
    """
    links, system = objective.links, objective.links.system
    weights, required = objective.groups()
    optional = weights * ~required * (system.group_min(system.best_snr) > 0)

    def beams(subsets: np.ndarray, phases: np.ndarray) -> np.ndarray:
        amplitudes = np.where(subsets | required, 1, first.FAINT * (optional > 0))
        return first.first_beams(links, amplitudes, phases, rng)

    best, W = Best(np.zeros(given.shape[1:], complex)), given
    if len(given):
        best.offer(given, objective.score(given))
    if starts:
        subsets = first.first_subsets(system, optional, starts, rng)
        W = np.concatenate([W, beams(subsets, first.first_phases(links, starts, rng))])
    size = _climb(objective, W, best)

    # With too many groups to try every subset, change the best one a group at a time.
    allowed = starts // STARTS_PER_IDLE_ROUND + (system.n_users > system.n_antennas)
    most = MANY_WITH_COMMON if links.common else MANY_GROUPS
    idle, many = 0, first.FEW_GROUPS < np.count_nonzero(optional) <= most
    for _ in range(ROUNDS if starts and many and allowed and best.history else 0):
        rates, before = links.stream_rates(best.W)[: system.n_groups], best.score
        served = rates > SERVED * rates.max()
        subsets = first.nearby_subsets(served, optional > 0, starts, rng)
        phases = first.first_phases(links, starts, rng)
        heard = np.vecdot(links.channels.conj(), best.W.T[links.streams])
        phases[::2] = np.angle(heard)  # half keep the phases that are best so far
        _climb(objective, beams(subsets, phases), best)
        idle = 0 if best.score > before + 3 * objective.tolerance * size else idle + 1
        if idle == allowed:
            break

    # Ascent only fades a beam out. Cut the faint ones, if that does no harm.
    rates = links.stream_rates(best.W)
    cut = best.W * (rates > SERVED ** np.array([1, 2, 4])[:, None, None] * rates.max())
    cut = cut if objective.reads_power else at_full_load(system, cut)
    scores = objective.score(cut)
    best.offer(cut, scores * (1 + 1e-13 * np.sign(scores)))  # it wins a tie
    return best


def _climb(objective: Objective, W: np.ndarray, best: Best) -> float:
    """Run the schedule from a stack, offering each stage's beams to ``best``.

    Returns the size of the objective, which tolerances are relative to.
    """
    system = objective.links.system
    effort = max(min(system.n_antennas, system.n_users) / 4, 1) ** GROWTH
    W = W[W.any(axis=(1, 2))]
    if not len(W):
        return 0.0
    points, before = Points.start(objective, W), best.score
    values = np.full(len(W), -np.inf)
    for sharpness, steps in progress(SCHEDULE, "local search"):
        stage, previous = Stage(objective, points, sharpness), values
        points, values = stage.run(round(steps * effort))
        scores = objective.score(points.W)
        best.offer(points.W, scores)
        if sharpness >= LATE and objective.constrained and not objective.links.common:
            restored = objective.restored(points.W)
            best.offer(restored, objective.score(restored))
        rise = values - previous
        bounding = sharpness >= SHARP and not objective.constrained
        hope = values + PATIENCE * (rise.clip(0) if bounding else abs(rise))
        alive = hope > best.score + objective.tolerance * stage.size
        if not alive.any():
            break
        # The smooth value flatters a start, and the exact one does it an injustice.
        merit = values if objective.constrained else (values + scores) / 2
        order = _ranked(merit / stage.size, np.log1p(objective.links.sinr(points.W)))
        room = round(max(SURVIVORS * len(order), FINALISTS * len(W), 2))
        keep = order[alive[order]][:room]
        points, values = points[keep], values[keep]
    if alive.any() or best.score > before + objective.tolerance * stage.size:
        best.status = Status.ITERATION_LIMIT if alive.any() else Status.CONVERGED
    return stage.size


def _ranked(merit: np.ndarray, rates: np.ndarray) -> np.ndarray:
    """Best first, but marking down each start that repeats a better one."""
    order = np.argsort(-merit, kind="stable")
    merit, rates = merit[order], rates[order]
    alike = np.abs(rates[:, None] - rates).sum(axis=-1) < ALIKE * rates[0].sum()
    repeats = np.tril(alike, -1).sum(axis=1)
    return order[np.argsort(REPEAT_COST * repeats - merit, kind="stable")]
