"""max_sum_rate: its time, its memory, its rate, and the methods it was chosen over."""

import time
import tracemalloc
from functools import partial

import numpy as np
from baselines import plain_solve_seconds
from threadpoolctl import threadpool_limits

import mgmc
from mgmc.studies.antennas import (
    convex_approximation,
    square_system,
    wmmse,
)
from mgmc.studies.rayleigh import rayleigh_system

DRAWS = 6


def seconds(function, *arguments):
    start = time.process_time()
    result = function(*arguments)
    return time.process_time() - start, result


def time_and_memory() -> None:
    unit = plain_solve_seconds()
    cases = {
        f"paper's size, {db} dBW": partial(rayleigh_system, db) for db in (-20, 0, 20)
    }
    cases |= {f"{n} antennas and users": partial(square_system, n) for n in (128, 256)}
    print(f"max_sum_rate (medians). One plain CVXPY solve of Q: {unit:.3f} s")
    print(f"{'':32}{'ms':>8}{'ratio':>8}")
    for name, make in cases.items():
        ours = np.median(
            [seconds(mgmc.max_sum_rate, make(rng=d))[0] for d in range(DRAWS)]
        )
        print(f"{name:32}{1e3 * ours:8.0f}{ours / unit:8.3f}")
    tracemalloc.start()
    mgmc.max_sum_rate(square_system(256))
    peak = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    print(f"256 antennas and users: {peak:.0f} MB allocated at the peak")


def methods() -> None:
    rivals = {
        "max_sum_rate": mgmc.max_sum_rate,
        "max_sum_rate, 600 starts": lambda s: mgmc.max_sum_rate(s, rng=1, starts=600),
        "max_sum_rate, one start": lambda s: mgmc.max_sum_rate(s, starts=1),
        "WMMSE, one start": wmmse,
        "SCA in CVXPY, one start": convex_approximation,
    }
    print(
        f"\nMethods at the paper's size and 10 dBW, beside max_sum_rate ({DRAWS} draws)"
    )
    print(f"{'':32}{'ms':>8}{'time ratio':>12}{'rate ratio':>12}")
    systems = [rayleigh_system(10, rng=d) for d in range(DRAWS)]
    reference = None
    for name, method in rivals.items():
        runs = [seconds(method, system) for system in systems]
        mean = np.mean([[spent, found.sum_rate] for spent, found in runs], axis=0)
        reference = mean if reference is None else reference
        spent, rate = mean / reference
        print(f"{name:32}{1e3 * mean[0]:8.0f}{spent:12.1f}{rate:12.4f}")


if __name__ == "__main__":
    with threadpool_limits(1):
        time_and_memory()
        methods()
