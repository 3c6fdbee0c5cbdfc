"""The two methods of the QoS and max-min fair designs: the recipe, and the best."""

from dataclasses import replace

import numpy as np

from mgmc.model import checks
from mgmc.model.solution import at_full_load
from mgmc.solvers.local.links import Links
from mgmc.solvers.local.objective import Objective
from mgmc.solvers.local.search import search
from mgmc.solvers.local.starts import default_starts
from mgmc.solvers.sdr.factorization import is_vandermonde, spectral_factor
from mgmc.solvers.sdr.recipe import OPTIMAL_GAP, Candidates

#: The paper's number of Gaussian candidates.
RANDOMIZATIONS = 100


class LeastSinr(Objective):
    """The one rate of ``Links.fair``, which rises with the least weighted SINR."""

    # The bound is to be met to 0.1% in SINR, which is less than that in rate.
    tolerance = 1e-4

    def __init__(self, links: Links) -> None:
        super().__init__(links, np.ones(1))

    def groups(self) -> tuple[np.ndarray, np.ndarray]:
        """Every group that has a target must be served, and no other."""
        needed = self.links.decodes @ self.links.targets > 0
        return 1.0 * needed, needed


def checked_method(method: str | None, randomizations: int | None) -> tuple[str, int]:
    """The method that a call means, and its number of Gaussian candidates."""
    if method is None:
        method = "best" if randomizations is None else "sdr"
    if not isinstance(method, str) or method not in ("best", "sdr"):
        raise ValueError(f'method must be "best" or "sdr", not {method!r}')
    draws = RANDOMIZATIONS if randomizations is None else randomizations
    return method, checks.count("randomizations", draws, 0)


def settled(found: Candidates) -> bool:
    """Whether a candidate meets the bound; on a linear array, a spectral factor may."""
    H = found.system.channels[found.targets > 0]
    if found.gap > OPTIMAL_GAP and found.relaxation and is_vandermonde(H):
        beams = [spectral_factor(X) for X in found.relaxation.covariances]
        found.add(np.transpose(beams)[None])
    return found.gap <= OPTIMAL_GAP


def raise_least_sinr(
    found: Candidates, rng: np.random.Generator, load: float = 1.0, anew: bool = True
) -> float:
    """Add the directions that maximise the least ``SINR / targets`` at this ``load``.

    Returns that least ratio. The search starts from the best candidate. If ``anew``,
    half of its starts are the best candidates and half are random.
    """
    system, targets = found.system, found.targets
    links = Links.fair(system, targets / targets.max())
    links = replace(links, channels=links.channels * np.sqrt(load))
    count = default_starts(system) if anew else 1
    cheapest = np.argsort(found.costs, kind="stable")[: max(count // 2, 1)]
    given = at_full_load(system, found.precoders[cheapest])
    best = search(LeastSinr(links), given, count - len(given), rng)
    found.add(best.W[None])
    return np.expm1(best.score) / targets.max()
