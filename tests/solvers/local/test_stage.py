"""The pieces of the local optimiser, against finite differences and direct algebra."""

from dataclasses import replace

import numpy as np
import pytest

import mgmc
from mgmc.solvers.local import preconditioner as module
from mgmc.solvers.local.lbfgs import lbfgs
from mgmc.solvers.local.links import Links, SoftMax
from mgmc.solvers.local.objective import Objective
from mgmc.solvers.local.stage import Points, Stage
from mgmc.solvers.methods import LeastSinr
from mgmc.solvers.robust.sum_rate import MeanSumRate
from mgmc.solvers.splitting import LeastRate
from mgmc.solvers.staircase import Staircase
from mgmc.solvers.utility import Numerical

H = mgmc.rayleigh_channels(7, 3, rng=0)
SYSTEM = mgmc.System(
    H[:6],
    [2, 0, 1, 2, 1, 2],
    [1, 2, 3],
    np.arange(1, 7) / 9,
    4,
    limits=mgmc.Limit(H[6], 1),
)
PLAIN, SPLIT = Links.of(SYSTEM), Links.of(SYSTEM, common=True)
WEIGHTS, MINIMUM = np.array([1, 2, 0.5]), np.array([0.9, 0, 0.4])


def efficiency(rates, power):
    return np.sqrt(rates) @ WEIGHTS / (1 + power @ WEIGHTS)


OBJECTIVES = {
    "sum rate": Objective(PLAIN, WEIGHTS),
    "minimum rates": Objective(PLAIN, WEIGHTS, MINIMUM),
    "fair": LeastSinr(Links.fair(SYSTEM, np.array([1, 2, 0, 3, 1, 1]))),
    "split sum rate": Objective(SPLIT, WEIGHTS, MINIMUM),
    "split fair": LeastRate(SPLIT, WEIGHTS),
    "staircase": Staircase(PLAIN, WEIGHTS, mgmc.DVB_S2X, True),
    "phase errors": MeanSumRate(SYSTEM, mgmc.phase_errors(3, 20, 5, rng=0)),
    "numerical": Numerical(PLAIN, efficiency, MINIMUM),
}


@pytest.mark.parametrize("objective", OBJECTIVES.values(), ids=OBJECTIVES)
def test_the_gradient_matches_finite_differences(objective):
    rng, streams = np.random.default_rng(1), len(objective.links.interferes)
    W = mgmc.rayleigh_channels(12, streams, rng).reshape(4, 3, streams) / 2
    points = Points.start(objective, W)
    points = replace(points, links=rng.random(points.links.shape))
    stage = Stage(objective, points, 3)
    step = 1e-6 * rng.standard_normal(stage.x.shape)
    change = (stage(stage.x + step)[0] - stage(stage.x - step)[0]) / 2
    assert change == pytest.approx(np.vecdot(stage(stage.x)[1], step), rel=1e-5)


def test_the_links_give_the_rates_that_the_model_does():
    B = mgmc.rayleigh_channels(3, 4, rng=2)
    scored = mgmc.evaluate_splitting(SYSTEM, B[:, :3], B[:, 3])
    wanted = [*scored.private_rates, scored.common_rate]
    assert SPLIT.rates(B[None])[0] / np.log(2) == pytest.approx(wanted)


def test_the_soft_maximum_rises_from_the_mean_to_the_largest_of_each_run():
    x, sizes = np.array([[1.0, 3, 2e30, 8e30, 5e30]]), np.array([2, 3])
    assert SoftMax(sizes, np.ones((1, 5)), 1)(x)[0][0] == pytest.approx([2, 5e30])
    sharp, weights = SoftMax(sizes, np.ones((1, 5)), 1e4)(x)
    assert sharp[0] == pytest.approx([3, 8e30], rel=2e-4)
    assert weights[0] == pytest.approx([0, 1, 0, 1, 0])


def test_the_inversion_lemma_gives_each_beam_its_own_matrix(monkeypatch):
    system = mgmc.System(mgmc.rayleigh_channels(5, 6), [1, 0, 1, 2, 0], np.arange(1, 7))
    links, rng = Links.of(system), np.random.default_rng(0)
    prices = rng.random((2, 5)), 1e3 * rng.random((2, 5)), rng.random((2, 6))
    V = mgmc.rayleigh_channels(6, 6, rng).reshape(2, 3, 6)
    direct = module.preconditioner(links, *prices)(V)
    c = np.where(links.streams == 1, prices[0][0], prices[1][0])
    M = links.channels.conj().T * c @ links.channels + np.diag(
        prices[2][0] / np.arange(1, 7)
    )
    assert M @ direct[0, 1] == pytest.approx(V[0, 1])
    monkeypatch.setattr(module, "DIRECT_WORK", 0)
    assert module.preconditioner(links, *prices)(V) == pytest.approx(direct, rel=1e-6)


def test_lbfgs_needs_its_preconditioner_on_a_badly_scaled_peak():
    curvature, start = np.geomspace(1, 1e10, 40), np.ones((1, 40))

    def peak(x):
        return -(x**2) @ curvature / 2, -curvature * x

    assert (
        np.abs(lbfgs(peak, lambda: lambda g: g / curvature, start, 0.1, 10)).max()
        < 1e-6
    )
    assert np.abs(lbfgs(peak, lambda: lambda g: g / 1e10, start, 0.1, 10)).max() > 0.5
