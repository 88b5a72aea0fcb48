"""What a researcher would write with SciPy instead of `jmak calibrate`: `scipy_calibration.py FILE...`.

It fits three of jmak's five forms, each straight and curved, to raw cooling runs, and again without each run. Its lever
lines and its start are given, and it has no intervals or report. It prints JSON, so that the benchmark can compare.
"""

import json
import sys
import time
from typing import Any

import numpy as np
from scipy.integrate import cumulative_trapezoid, solve_ivp
from scipy.optimize import least_squares

CARBON, MANGANESE, LOWEST = 0.1, 1.5, 560.0
AE3 = 910 - 203 * CARBON**0.5 - 30 * MANGANESE
POINTS = 60
# The range of each form's exponent.
FORMS = {"continuous": (0, 0.99), "sites": (0, 0.9), "classical": (0.3, 6)}


def equilibrium(temperature: Any) -> Any:
    austenite = (CARBON**0.5 + (AE3 - temperature) / 203) ** 2
    return (austenite - CARBON) / (austenite - 0.02)


def fractions(ages: Any, cooling_rate: float, form: str, values: Any, rtol: float = 1e-6) -> Any:
    """P at `ages` since Ae3. The `values` are the exponent, and the rate's logarithm as a polynomial about 680 °C."""
    exponent, level, slope, curvature = [*values, 0.0][:4]

    def ln_rate(temperature: Any) -> Any:
        offset = (temperature - 680) / 100
        return level + offset * (slope + offset * curvature)

    def derivatives(age: float, state: Any) -> list[float]:
        fraction, w, x, y = state
        temperature = AE3 - cooling_rate * age
        speed = np.exp(ln_rate(temperature) / (3 if form == "sites" else 4))
        rho = speed * age**-exponent * max(equilibrium(temperature) - fraction, 0) / (1 - fraction)
        return [4 * np.pi * (1 - fraction) * rho * y, 0 if form == "sites" else speed, rho * w, 2 * rho * x]

    if form == "classical":
        spent = cumulative_trapezoid(np.exp(ln_rate(AE3 - cooling_rate * np.r_[0, ages])), np.r_[0, ages])
        return -equilibrium(AE3 - cooling_rate * ages) * np.expm1(-(spent**exponent))
    span, start = (1e-6 * ages[-1], ages[-1]), [0, float(form == "sites"), 0, 0]
    return solve_ivp(derivatives, span, start, "LSODA", ages, rtol=rtol, atol=1e-3 * rtol).y[0]


def lever_rule(path: str) -> tuple[Any, float, Any]:
    times, temperatures, lengths = np.loadtxt(path, skiprows=1, delimiter=",").T
    ranges = (temperatures > AE3 + 10, temperatures < 380)
    parent, product = (np.polyval(np.polyfit(temperatures[r], lengths[r], 1), temperatures) for r in ranges)
    fall, start = np.polyfit(times, temperatures, 1)
    ages = np.linspace(0, (LOWEST - AE3) / fall, POINTS + 1)[1:]
    return ages, -fall, np.interp(ages + (AE3 - start) / fall, times, (lengths - parent) / (product - parent))


def calibrate(form: str, start: Any, runs: list[tuple[Any, float, Any]]) -> tuple[Any, float]:
    """The best values, and the root-mean-square error of the runs left out."""

    def residuals(guess: Any, own: list[tuple[Any, float, Any]]) -> Any:
        return np.concatenate([fractions(ages, rate, form, guess) - measured for ages, rate, measured in own])

    def fit(guess: Any, own: list[tuple[Any, float, Any]]) -> Any:
        bounds = np.array([FORMS[form], (-30, 10), (-20, 20), (-8, 4)][: len(guess)]).T
        return least_squares(residuals, guess, bounds=bounds, diff_step=1e-3, ftol=1e-5, xtol=1e-5, args=(own,)).x

    best = fit(start, runs)
    left_out = [residuals(fit(best, runs[:n] + runs[n + 1 :]), [run]) for n, run in enumerate(runs)]
    return best, float(np.sqrt(np.mean(np.square(left_out))))


def main(*paths: str) -> None:
    runs, found, start = [lever_rule(path) for path in paths], [], time.perf_counter()
    for form in FORMS:
        best = [2 if form == "classical" else 0.6, -4, -1]
        for curvature in ([], [-0.1]):
            best, error = calibrate(form, [*best, *curvature], runs)
            found.append({"form": form, "left_out": error, "seconds": time.perf_counter() - start})
    print(json.dumps(found))


if __name__ == "__main__":
    main(*sys.argv[1:])
