"""What a researcher would write with SciPy instead of `jmak calibrate`: `scipy_calibration.py FILE...`.

It fits the paper's form with one slope to raw cooling runs, and again without each run. It tries no other form, has
its lever lines and its start given, and gives no intervals. It prints JSON, so that the benchmark can compare results.
"""

import json
import sys
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import least_squares

CARBON, MANGANESE, LOWEST = 0.1, 1.5, 560.0
AE3 = 910 - 203 * CARBON**0.5 - 30 * MANGANESE
POINTS = 60


def equilibrium(temperature: float) -> float:
    austenite = (CARBON**0.5 + (AE3 - temperature) / 203) ** 2
    return float((austenite - CARBON) / (austenite - 0.02))


def fractions(ages: Any, cooling_rate: float, ln_rate: float, slope: float, gamma: float, rtol: float = 1e-6) -> Any:
    """P at `ages` since Ae3. The rate is α ρ*³ at 680 °C, and α and ρ* share its slope per 100 K."""

    def derivatives(age: float, state: Any) -> list[float]:
        fraction, w, x, y = state
        temperature = AE3 - cooling_rate * age
        speed = np.exp((ln_rate + slope * (temperature - 680) / 100) / 4)
        rho = speed * age**-gamma * max(equilibrium(temperature) - fraction, 0) / (1 - fraction)
        return [4 * np.pi * (1 - fraction) * rho * y, speed, rho * w, 2 * rho * x]

    span = (1e-6 * ages[-1], ages[-1])
    return solve_ivp(derivatives, span, [0] * 4, "LSODA", ages, rtol=rtol, atol=1e-3 * rtol).y[0]


def lever_rule(path: str) -> tuple[Any, float, Any]:
    times, temperatures, lengths = np.loadtxt(path, skiprows=1, delimiter=",").T
    ranges = (temperatures > AE3 + 10, temperatures < 380)
    parent, product = (np.polyval(np.polyfit(temperatures[r], lengths[r], 1), temperatures) for r in ranges)
    fall, start = np.polyfit(times, temperatures, 1)
    ages = np.linspace(0, (LOWEST - AE3) / fall, POINTS + 1)[1:]
    return ages, -fall, np.interp(ages + (AE3 - start) / fall, times, (lengths - parent) / (product - parent))


def main(*paths: str) -> None:
    def residuals(guess: Any, runs: list[tuple[Any, float, Any]]) -> Any:
        return np.concatenate([fractions(ages, rate, *guess) - measured for ages, rate, measured in runs])

    def fit(start: Any, runs: list[tuple[Any, float, Any]]) -> Any:
        bounds = ([-30, -20, 0], [10, 20, 0.99])
        return least_squares(residuals, start, bounds=bounds, diff_step=1e-3, ftol=1e-5, xtol=1e-5, args=(runs,)).x

    runs = [lever_rule(path) for path in paths]
    best = fit([-4, -1, 0.6], runs)
    left_out = [residuals(fit(best, runs[:n] + runs[n + 1 :]), [run]) for n, run in enumerate(runs)]
    print(json.dumps({"gamma": best[2], "left_out": np.sqrt(np.mean(np.square(left_out)))}))


if __name__ == "__main__":
    main(*sys.argv[1:])
