"""One stage of the search: the problem with no constraint and no kink, ascended."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mgmc.model.solution import load_of
from mgmc.solvers.local.lbfgs import lbfgs
from mgmc.solvers.local.links import TINY, SoftMax
from mgmc.solvers.local.objective import Objective, Slopes
from mgmc.solvers.local.preconditioner import preconditioner

#: Spread evenly over the weights of each soft maximum, in the preconditioner alone. A
#: link or a limit that is not active yet is still a wall that a long step would hit.
EVEN_WEIGHT = 0.15


@dataclass(frozen=True, eq=False)
class Points:
    """A stack of beams, with the multipliers that each carries to its next stage."""

    W: np.ndarray
    links: np.ndarray
    limits: np.ndarray
    groups: np.ndarray

    @classmethod
    def start(cls, objective: Objective, W: np.ndarray) -> "Points":
        """Beams that have no multipliers yet."""
        limits = objective.links.system.n_limits + objective.reads_power
        sizes = len(objective.links.users), limits, len(objective.weights)
        return cls(W, *(np.zeros((len(W), size)) for size in sizes))

    def __getitem__(self, index: np.ndarray) -> "Points":
        return Points(*(each[index] for each in vars(self).values()))


def soft_max(sizes: np.ndarray, weights: np.ndarray, q: float) -> SoftMax:
    """The soft maximum whose priors are the last stage's ``weights``.

    None falls below an equal share over ``q ** 2``: an entry whose prior reached zero
    could never again hold the search back.
    """
    return SoftMax(sizes, np.maximum(weights, q**-2 / sizes.repeat(sizes)), q)


class Stage:
    r"""An objective as a smooth function of unconstrained beams :math:`\mathbf V`.

    With :math:`r` the soft maximum of the limits' loads, the precoder is
    :math:`\mathbf V / \sqrt r` and its SINRs are :math:`S / (I + r)`, (14.5). If the
    objective may want less power, the constant 1 joins the loads, so that a
    :math:`\mathbf V` within the limits is sent as it is.

    A point is a real row: its beams, and then any shares of a common rate, as roots.
    """

    def __init__(self, objective: Objective, points: Points, q: float) -> None:
        self.objective, self.points, self.q = objective, points, q
        self.links = links = objective.links
        # A limit's rows are receivers too, for which every stream is unwanted.
        self.rows = np.vstack([links.channels, links.system.limit_rows])
        self.rows_conj, self.owner = self.rows.conj(), links.system.limit_membership
        counted = np.ones((len(links.interferes), self.owner.shape[1]))
        self.counted = np.hstack([links.interferes, counted])
        self.own = slice(None), links.streams, np.arange(len(links.streams))
        self.worst_link = soft_max(links.sizes, points.links, q)
        self.worst_limit = soft_max(np.array(points.limits.shape[1:]), points.limits, q)

        V = np.ascontiguousarray(points.W.mT, complex)
        self.shape, self.beams = V.shape, 2 * V[0].size
        self.x = V.view(float).reshape(len(V), -1)
        self.share_scale = np.ones(1)
        if links.common:
            shares = objective.shares(links.rates(points.W)) + TINY
            shares = shares / shares.sum(axis=1, keepdims=True)
            self.x = np.hstack([self.x, np.sqrt(shares + q**-2 / shares.shape[1])])
        rates, power = objective.group_rates(points.W), (np.abs(V) ** 2).sum(axis=1)
        self.size = objective.size(rates, power, q).max() or 1.0

    def _beams(self, x: np.ndarray) -> np.ndarray:
        return x[:, : self.beams].view(complex).reshape(self.shape)

    def _row(self, V: np.ndarray, roots: np.ndarray) -> np.ndarray:
        beams = V.view(float).reshape(len(V), -1)
        return np.concatenate([beams, roots], axis=1) if roots.size else beams

    def __call__(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The value and the gradient (14.9) at each point.

        A name ``on_x`` holds the weights of a soft maximum over x, and ``by_x`` twice
        the value's derivative in x, or its negative where x does harm.
        """
        V, D = self._beams(x), len(self.links.users)
        Y = (V.reshape(-1, V.shape[2]) @ self.rows.T).reshape(*V.shape[:2], -1)
        received = np.square(np.abs(Y))
        unwanted = np.einsum("bkd,kd->bd", received, self.counted)
        loads = unwanted[:, D:] @ self.owner.T + TINY
        if self.objective.reads_power:
            loads = np.hstack([loads, np.ones((len(V), 1))])
        r, on_limits = self.worst_limit(loads)
        power = (np.abs(V) ** 2).sum(axis=1) / r if self.objective.reads_power else None
        signal, disturbance = received[self.own] + TINY * r, unwanted[:, :D] + r
        inverse, on_links = self.worst_link(self.links.targets * disturbance / signal)
        (value, slope, power_slope), on_groups, by_shares = self._objective(
            np.log1p(1 / inverse), power, x[:, self.beams :]
        )

        # The chain rule, from the rates back to the beams.
        by_log_sinr = self.worst_link.spread(2 * slope / (1 + inverse))
        prices = by_log_sinr / signal, by_log_sinr / disturbance
        by_signal, by_disturbance = on_links * prices[0], on_links * prices[1]
        by_log_r = by_disturbance.sum(axis=1, keepdims=True) * r
        if power_slope is not None and power is not None:
            by_log_r = by_log_r + 2 * np.vecdot(power_slope, power)[:, None]
        by_loads = (by_log_r * on_limits / loads)[:, : len(self.owner)]
        own = by_signal * Y[self.own]
        by_unwanted = np.concatenate([by_disturbance, by_loads @ self.owner], axis=1)
        Y *= -by_unwanted[:, None] * self.counted
        Y[self.own] = own
        gradient = (Y.reshape(-1, Y.shape[2]) @ self.rows_conj).reshape(V.shape)
        if power_slope is not None:
            gradient += V * (2 * power_slope / r)[:, None]

        # Kept for the preconditioner, and for the next stage.
        self.r, self.prices = r, prices
        self.multipliers = on_links, on_limits, on_groups
        return value, self._row(gradient, by_shares)

    def _objective(
        self, rates: np.ndarray, power: np.ndarray | None, roots: np.ndarray
    ) -> tuple[Slopes, np.ndarray, np.ndarray]:
        """``Objective.smooth`` of the streams' rates, and its gradient in ``roots``."""
        settings = power, self.q, self.points.groups, self.size
        if not self.links.common:
            return *self.objective.smooth(rates, *settings), roots
        common, total = rates[:, -1:], np.vecdot(roots, roots)[:, None]
        rates = rates[:, :-1] + common * roots**2 / total
        (value, slope, power_slope), on_groups = self.objective.smooth(rates, *settings)
        mean = np.vecdot(slope, roots**2 / total)[:, None]
        self.share_scale = total / (common * slope.max(axis=-1, keepdims=True) + TINY)
        slopes = np.hstack([np.broadcast_to(slope, rates.shape), mean])
        by_roots = 2 * common * roots * (slope - mean) / total
        return (value, slopes, power_slope), on_groups, by_roots

    def _preconditioner(self) -> Callable[[np.ndarray], np.ndarray]:
        """The inverse of (14.10) at the points last evaluated, for whole rows."""
        on_links, on_limits, _ = self.multipliers
        links, limits = self.links, len(self.owner)
        even = EVEN_WEIGHT / links.sizes.repeat(links.sizes) * (links.targets > 0)
        signal, interference = ((on_links + even) * each for each in self.prices)
        noise = interference.sum(axis=1, keepdims=True) + TINY
        if self.objective.reads_power:  # power may be all that the objective minds
            noise += self.size / load_of(links.system, self.points.W)[:, None]
        mu = noise * (on_limits[:, :limits] + EVEN_WEIGHT / limits)
        solve, scale = preconditioner(links, signal, interference, mu), self.share_scale
        return lambda g: self._row(solve(self._beams(g)), scale * g[:, self.beams :])

    def run(self, iterations: int) -> tuple[Points, np.ndarray]:
        """Ascend; return the precoders, within the limits, and their smooth values."""
        x = lbfgs(self, self._preconditioner, self.x, 1 / self.q, iterations)
        value, _ = self(x)
        W = self._beams(x).mT / np.sqrt(self.r)[..., None]
        load = load_of(self.links.system, W).clip(self.objective.reads_power or TINY)
        return Points(W / np.sqrt(load)[:, None, None], *self.multipliers), value
