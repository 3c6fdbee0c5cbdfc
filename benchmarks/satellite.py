"""The sum-rate, throughput and fair designs on satellites of up to 217 beams."""

import time

import numpy as np
from baselines import plain_solve_seconds
from threadpoolctl import threadpool_limits

import mgmc

DROPS = 2


def timed(function, system, **options):
    start = time.process_time()
    result = function(system, **options)
    return time.process_time() - start, result


def main() -> None:
    unit = plain_solve_seconds()
    print(f"Satellites with two users a frame: means of {DROPS} drops, in units of")
    print(f"one plain CVXPY solve of Q ({unit:.2f} s)")
    print(f"{'beams':>6}{'max_sum_rate':>14}{'max_throughput':>16}{'gain':>8}")
    for rings, rounds in [(1, 20), (3, 20), (5, 0), (8, 0)]:
        satellite, rows = mgmc.Satellite(rings=rings), []
        for drop in range(DROPS):
            system = satellite.system(satellite.drop_users(2, drop))
            first, shannon = timed(mgmc.max_sum_rate, system)
            second, found = timed(mgmc.max_throughput, system, rounds=rounds)
            rounded = mgmc.DVB_S2X.evaluate(system, shannon.precoder).efficiency
            rows.append([first / unit, second / unit, found.efficiency / rounded - 1])
        first, second, gain = np.mean(rows, axis=0)
        print(f"{system.n_antennas:6}{first:14.2f}{second:16.2f}{gain:8.1%}", end="")
        print(f"  rounds={rounds}")
    print(f"{'beams':>6}{'users':>7}{'max_min_fair':>14}{'dB below its bound':>20}")
    for rings, size in [(3, 6), (4, 10)]:
        satellite = mgmc.Satellite(rings=rings)
        system = satellite.system(satellite.drop_users(size, 0))
        seconds, fair = timed(mgmc.max_min_fair, system)
        gap = mgmc.to_db(fair.bound / fair.sinr.min())
        print(f"{system.n_antennas:6}{size:7}{seconds / unit:14.1f}{gap:20.3f}")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
