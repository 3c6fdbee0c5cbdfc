"""Where a local search begins: which groups to serve, and first beams for them."""

import numpy as np
from numpy.typing import ArrayLike

from mgmc.model import checks
from mgmc.model.solution import at_full_load, checked_precoder
from mgmc.model.system import System
from mgmc.solvers.local.links import TINY, Links
from mgmc.solvers.local.preconditioner import preconditioner

#: Up to this many groups, every subset of them gets a start.
FEW_GROUPS = 4
#: The amplitude of a beam that starts unserved. At zero it would have no gradient.
FAINT = 1e-3
#: The price on a beam's own users, which evens out what they receive.
OWN_PRICE = 3.0
#: Private streams start below the common one by up to this power of the typical SNR.
BACK_OFF = 0.8
#: Starts times groups times users or antennas, and the fewest and most starts.
BUDGET, FEWEST, MOST = 8192, 6, 48


def default_starts(system: System) -> int:
    """How many starts a system affords."""
    size = system.n_groups * max(system.n_users, system.n_antennas)
    return min(max(BUDGET // size, FEWEST), MOST)


def checked_starts(
    system: System, start: ArrayLike | None, starts: int | None
) -> tuple[np.ndarray, int]:
    """A caller's ``start`` as a stack of one or none, and how many more to make."""
    given = np.zeros((0, system.n_antennas, system.n_groups), complex)
    if start is not None:
        given = checked_precoder(system, start, "start")[None]
    starts = default_starts(system) if starts is None else starts
    starts = checks.count("starts", starts, least=1 - len(given))
    if not starts and not given.any():
        raise ValueError("start is all zeros and starts is 0, so there is no start")
    return given, starts


def first_beams(
    links: Links, served: np.ndarray, phases: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    r"""Regularised zero-forcing beams (14.11), with equal powers and a load of 1.

    .. math:: \mathbf w_k \propto \mathbf M_k^{-1} \sum_{i \in \mathcal G_k}
        e^{j\theta_i} \mathbf h_i / \sqrt{\mathrm{SNR}_i}

    :math:`\mathbf M_k` is the preconditioner, at a price of 1 on each served user's
    interference and the number of those users shared among the limits.

    Parameters
    ----------
    served : (starts, groups)
        Each beam's amplitude: 1, ``FAINT`` or 0.
    phases : (starts, links)
        :math:`\theta_i`, in radians.
    """
    system = links.system
    snr = system.best_snr[links.users] + TINY
    if links.common:
        # At high SNR, private streams pay with a power of SNR ** alpha, for alpha < 1.
        typical = 1 + np.median(snr) / system.n_antennas
        private = typical ** -rng.uniform(0, BACK_OFF, (len(served), 1))
        private /= served.sum(axis=1, keepdims=True).clip(1)
        served = np.hstack([served * np.sqrt(private), np.ones((len(served), 1))])
    counted = 1.0 * (links.targets > 0)
    nulled = counted * served[:, links.streams] ** 2 * (links.streams < system.n_groups)
    users = nulled.sum(axis=1, keepdims=True) + FAINT
    mu = users.repeat(system.n_limits, axis=1) / system.n_limits
    solve = preconditioner(links, OWN_PRICE * users * counted / snr, nulled, mu)
    wanted = (counted * np.exp(1j * phases) / np.sqrt(snr))[:, None] * links.decodes
    W = solve(wanted @ links.channels.conj()).mT
    norms = np.linalg.norm(system.limit_rows @ W, axis=1)
    return at_full_load(system, W * (served / (norms + TINY))[:, None])


def first_phases(links: Links, count: int, rng: np.random.Generator) -> np.ndarray:
    """(count, links) Random phases; in every other start, close to the aligned ones.

    Users with similar channels receive their group's principal direction with these,
    and any others only at a great cost in power. Some spread is always left, since on
    real channels a real start would stay real.
    """
    H = links.channels / (np.linalg.norm(links.channels, axis=1, keepdims=True) + TINY)
    aligned = np.zeros(len(H))
    for own in links.decodes:
        aligned[own] = np.angle(np.linalg.svd(H[own], full_matrices=False).U[:, 0])
    spread = np.resize([np.pi / 8, np.pi], (count, 1))
    return aligned + spread * rng.uniform(-1, 1, (count, len(H)))


def first_subsets(
    system: System, weights: np.ndarray, count: int, rng: np.random.Generator
) -> np.ndarray:
    """(count, groups) bool: which groups of positive weight each start serves.

    The first two serve all. With many groups the rest are random: about as many as
    the array can null, favouring those that would earn most alone.
    """
    useful = np.flatnonzero(weights)
    G = len(useful)
    served = np.zeros((count, system.n_groups), bool)
    if G <= FEW_GROUPS:
        codes = np.resize(np.arange(2**G - 1, 0, -1), count)
        served[:, useful] = codes[:, None] >> np.arange(G) & 1
        return served
    room = min(G, system.n_antennas / system.group_sizes[useful].mean())
    sizes = rng.normal(room + 0.5, 0.6 * np.sqrt(room), (count, 1)).round().clip(1)
    sizes[:2] = G
    alone = (weights * np.log1p(system.group_min(system.best_snr)))[useful]
    luck = np.exp(0.5 * rng.standard_normal((count, G)))
    served[:, useful] = (-alone * luck).argsort(axis=1).argsort(axis=1) < sizes
    return served


def nearby_subsets(
    served: np.ndarray, allowed: np.ndarray, count: int, rng: np.random.Generator
) -> np.ndarray:
    """``count`` subsets that add, drop or swap one ``allowed`` group; a third, two."""
    none = len(served)  # a spare column, so that a move may drop or add nothing
    drop, add = np.meshgrid(
        np.append(np.flatnonzero(served & allowed), none),
        np.append(np.flatnonzero(~served & allowed), none),
    )
    subsets = np.tile(np.append(served, False), (count, 1))
    for rows in np.arange(count), np.arange(2, count, 3):
        moves = np.resize(rng.permutation(drop.size), len(rows))
        subsets[rows, drop.ravel()[moves]] = False
        subsets[rows, add.ravel()[moves]] = True
    return subsets[:, :-1]
