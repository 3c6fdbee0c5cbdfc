"""The default QoS and fair designs, against bounds, the recipe and a grid search."""

import numpy as np
import pytest

import mgmc
from mgmc.solvers.sdr import fair_bound, relaxation
from mgmc.solvers.sdr.bisection import secant
from mgmc.solvers.sdr.factorization import is_vandermonde, spectral_factor

H, HALVES = mgmc.rayleigh_channels(16, 8, rng=7), np.arange(16) % 2


def test_large_groups_gain_much_over_the_recipe(make_system):
    system = make_system(mgmc.rayleigh_channels(40, 12), np.arange(40) % 2, 10)
    weights = np.linspace(0.5, 2, 40) * (np.arange(40) != 3)
    best, sdr = (mgmc.max_min_fair(system, weights, method=m) for m in ("best", "sdr"))
    t, t_sdr = ((s.sinr / (weights + 1e-300)).min() for s in (best, sdr))
    assert 1.1 * t_sdr <= t <= best.bound == sdr.bound
    assert best.load <= 1 + 1e-9
    # The two problems are inverse to each other.
    qos = mgmc.min_power(system, t * weights)
    assert (qos.sinr >= t * weights * (1 - 1e-9)).all()
    assert qos.load == pytest.approx(1, rel=0.02)


def test_awkward_systems_are_never_worse_than_by_the_recipe(awkward_system):
    best, sdr = (mgmc.max_min_fair(awkward_system, method=m) for m in ("best", "sdr"))
    assert 0 < sdr.sinr.min() <= best.sinr.min()
    target = 0.9 * sdr.sinr.min()
    qos = mgmc.min_power(awkward_system, target)
    assert qos.sinr.min() >= target * (1 - 1e-9)
    assert qos.bound <= qos.load <= 1


def test_awkward_systems_need_no_relaxation(awkward_system, monkeypatch):
    t = mgmc.max_min_fair(awkward_system, method="sdr").sinr.min()
    monkeypatch.setattr(relaxation, "MAX_WORK", 0)
    monkeypatch.setattr(relaxation, "MAX_ENTRIES", 0)
    monkeypatch.setattr(fair_bound, "MAX_WORK", 0)
    fair, qos = mgmc.max_min_fair(awkward_system), mgmc.min_power(awkward_system, t / 2)
    assert fair.bound is qos.bound is None
    assert fair.sinr.min() >= 0.9 * t
    assert max(fair.load, qos.load) <= 1 + 1e-9
    assert qos.sinr.min() >= t / 2 * (1 - 1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_two_antennas_match_a_grid_of_every_beam(seed):
    H = mgmc.rayleigh_channels(12, 2, seed)
    a, phase = np.meshgrid(
        np.linspace(0, np.pi / 2, 400), np.linspace(0, 2 * np.pi, 800)
    )
    beams = np.array([np.cos(a), np.sin(a) * np.exp(1j * phase)]).reshape(2, -1)
    power = 1 / (np.abs(H @ beams) ** 2).min(axis=0).max()
    assert (
        mgmc.min_power(mgmc.System(H, [0] * 12, sum_power=1), 1).load <= 1.002 * power
    )


@pytest.mark.parametrize("antennas", [2, 12, 96])
def test_a_spectral_factor_has_the_pattern_of_its_matrix(antennas):
    root = mgmc.rayleigh_channels(antennas, 3)
    X, A = root @ root.conj().T, mgmc.ula_channels(np.arange(181), antennas)
    w = spectral_factor(X)
    assert np.abs(A @ w) ** 2 == pytest.approx((np.abs(A @ root) ** 2).sum(axis=1))
    assert np.linalg.norm(w) ** 2 == pytest.approx(X.trace().real)


def test_line_of_sight_under_an_spc_reaches_the_bound():
    angles = 90 - np.r_[-62:-25:4, -18:19:4, 26:63:4]
    H = mgmc.ula_channels(angles, 12) * np.exp(1j * angles)[:, None]
    system = mgmc.System(H, np.repeat(range(3), 10), sum_power=10)
    assert is_vandermonde(H)
    assert not is_vandermonde(H[:, [0, 1, 3]])
    assert mgmc.min_power(system, 10).status == "optimal"
    assert mgmc.max_min_fair(system).status == "optimal"


def test_a_system_too_large_for_a_bound_still_gets_its_precoder():
    system = mgmc.System(mgmc.rayleigh_channels(8, 700), np.arange(8) % 4, 1)
    fair, qos = mgmc.max_min_fair(system), mgmc.min_power(system, 100)
    assert fair.bound is qos.bound is None
    assert fair.status == qos.status == "feasible"
    assert fair.sinr.min() > system.best_snr.min() / 10
    assert qos.sinr.min() == pytest.approx(100)
    assert mgmc.min_power(system, 0).load == 0


def test_setting_randomizations_selects_the_recipe():
    system = mgmc.System(H, HALVES, 1)
    sdr = mgmc.min_power(system, 1, method="sdr").load
    assert mgmc.min_power(system, 1, randomizations=100).load == sdr
    assert mgmc.min_power(system, 1, method="best", randomizations=100).load < sdr
    with pytest.raises(ValueError, match='method must be "best" or "sdr"'):
        mgmc.max_min_fair(system, method="SCA")


def test_a_file_in_real_units_is_solved(tmp_path):
    H = mgmc.rayleigh_channels(14, 49)
    np.save(tmp_path / "link.npy", H * 10**-6.5)
    groups = np.arange(14) % 7
    real = mgmc.System(
        mgmc.load_channels(tmp_path / "link.npy"), groups, 2, noise=1e-13
    )
    t = mgmc.max_min_fair(real).sinr.min()
    assert t == pytest.approx(
        mgmc.max_min_fair(mgmc.System(H, groups, 2)).bound, rel=0.01
    )
    assert mgmc.min_power(real, t).load == pytest.approx(1, rel=0.01)


def test_the_secant_step_is_exact_for_one_interferer():
    def sinr(load):
        return 3 * load / (load + 4)

    assert secant([(r, sinr(r)) for r in (0.5, 9)]) == pytest.approx(2)
    assert secant([(0.5, sinr(0.5))]) == 0
    assert secant([(r, sinr(r) / 4) for r in (0.5, 9)]) == 0  # no load is enough
    assert secant([(1, 2), (2, 1.5)]) == 0  # two searches found different optima


@pytest.mark.parametrize("seed", range(2, 6))
def test_min_power_ends_where_the_fair_design_meets_the_targets(seed):
    """Where interference rules, iterating on the load alone closes in too slowly."""
    H, groups = mgmc.rayleigh_channels(12, 4, seed), np.arange(12) % 2
    target = mgmc.max_min_fair(mgmc.System(H, groups, 5)).sinr.min()
    assert mgmc.min_power(mgmc.System(H, groups, 10), target).load < 0.5 * 1.005
