"""What a researcher would write with NumPy for nuclei on boundaries: Cahn's integral, marched along one cooling.

It is good to about three digits. It prints JSON with the same case as a spec, so that the benchmark can compare.
"""

import json
import time

import numpy as np

HOT, COLD, RATE, INTERCEPT = 800.0, 600.0, 5.0, 20.0
ALPHAS, GROWTH_RATES, EQUILIBRIA = (1e-4, 2e-2), (0.6, 0.3), (0.0, 0.9)
STEPS = 2000
NODES, WEIGHTS = np.polynomial.legendre.leggauss(24)


def final_fraction() -> float:
    step = (HOT - COLD) / RATE / STEPS
    along = (np.arange(STEPS) + 0.5) / STEPS
    nuclei = step * ALPHAS[0] * (ALPHAS[1] / ALPHAS[0]) ** along
    equilibria = EQUILIBRIA[1] * along
    ages = np.cumsum(step * (GROWTH_RATES[0] * (GROWTH_RATES[1] / GROWTH_RATES[0]) ** along * equilibria) ** 2)
    free_growth = np.diff(2 * np.sqrt(ages), prepend=0)
    births, radius, fraction = np.zeros(STEPS), 0.0, 0.0
    for now in range(STEPS):
        growth = free_growth[now] * max(1 - fraction / equilibria[now], 0) / (1 - fraction)
        births[now] = radius + growth / 2
        radius += growth
        distances = radius * (NODES + 1) / 2
        discs = np.maximum((radius - births[: now + 1]) ** 2 - distances[:, None] ** 2, 0)
        covered = -np.expm1(-np.pi * discs @ nuclei[: now + 1])
        fraction = -np.expm1(-2 / INTERCEPT * radius * WEIGHTS @ covered)
    return float(fraction)


def main() -> None:
    start = time.perf_counter()
    fraction = final_fraction()
    seconds = time.perf_counter() - start
    rows = zip((HOT, COLD), ALPHAS, GROWTH_RATES, EQUILIBRIA, strict=True)
    table = [dict(zip(("temperature", "alpha", "rho_star", "p_eq"), row, strict=True)) for row in rows]
    cooling = {"path": {"start": HOT, "steps": [{"cool": RATE, "to": COLD}]}, "table": table}
    spec = {"nucleation": {"place": "boundaries"}, "austenite": INTERCEPT, "cooling": cooling}
    print(json.dumps({"spec": spec, "time": (HOT - COLD) / RATE, "fraction": fraction, "seconds": seconds}))


if __name__ == "__main__":
    main()
