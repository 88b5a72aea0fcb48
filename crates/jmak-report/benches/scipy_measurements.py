"""What a researcher would write with SciPy instead of `jmak unfold` and `jmak fit`, without any intervals.

    scipy_measurements.py unfold FILE    a header, then areas in the first of some tab-separated columns
    scipy_measurements.py fit FILE       a header, then time,fraction

It prints the estimates as JSON, so the benchmark also checks that both programs agree.
"""

import json
import sys
from typing import Any

import numpy as np
from scipy.optimize import least_squares, minimize
from scipy_baseline import T0, kinetics, lognormal


def unfold(path: str) -> dict[str, float]:
    diameters = 2 * np.sqrt(np.loadtxt(path, skiprows=1, usecols=0) / np.pi)
    nodes, weights = np.polynomial.legendre.leggauss(96)

    def misfit(guess: Any) -> float:
        mu, sigma = guess[0], np.exp(guess[1])
        top = np.arccosh(np.maximum(np.exp(mu + 8 * sigma) / diameters, 1.5))
        spheres = lognormal(diameters[:, None] * np.cosh(top[:, None] * (1 + nodes) / 2), mu, sigma)
        return float(-np.mean(np.log(diameters * top / 2 * (spheres @ weights))) + mu + sigma**2 / 2)

    best = minimize(misfit, [np.log(np.median(diameters)), -1.0], method="BFGS").x
    return {"median_diameter": np.exp(best[0]), "log_sd": np.exp(best[1])}


def fit(path: str) -> dict[str, float]:
    times, fractions = np.loadtxt(path, skiprows=1, delimiter=",").T

    def residuals(guess: Any) -> Any:
        solution = kinetics(1.0, guess[1], np.exp(guess[0]), guess[2], times[-1], True).sol
        return -guess[1] * np.expm1(-solution(np.log(np.maximum(times, T0)))[2]) - fractions

    best = least_squares(residuals, [-10, 0.5, 0.5], bounds=([-30, 0.01, 0], [5, 0.999, 0.99])).x
    return {"rate": np.exp(best[0]), "p_eq": best[1], "gamma": best[2]}


if __name__ == "__main__":
    print(json.dumps({"unfold": unfold, "fit": fit}[sys.argv[1]](sys.argv[2])))
