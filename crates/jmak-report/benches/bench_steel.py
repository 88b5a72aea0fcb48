"""Times a calibration on synthetic raw runs."""

import json
import sys
import time
from pathlib import Path

import numpy as np
from scipy_calibration import AE3, CARBON, LOWEST, MANGANESE, fractions
from timing import HERE, JMAK, cost, output, show


def write_runs(folder: Path, count: int, rows: int) -> list[Path]:
    """Runs from 1 to 30 K/s, whose specimens scatter as real ones do. What is left at the end turns to bainite."""
    random, temperatures, paths = np.random.default_rng(3), np.linspace(950, 100, rows), []
    is_ferritic = (temperatures < AE3 - 0.01) & (temperatures >= LOWEST)
    bainite = 0.5 - 0.5 * np.cos(np.pi * np.clip((LOWEST - temperatures) / 150, 0, 1))
    for rate in np.geomspace(1, 30, count):
        ferrite = np.zeros(rows)
        ages = (AE3 - temperatures[is_ferritic]) / rate
        ferrite[is_ferritic] = fractions(ages, rate, "continuous", [0.5, random.normal(-5, 0.1), -2], rtol=1e-8)
        product = np.maximum.accumulate(ferrite) * (1 - bainite) + bainite
        lengths = 0.23 * temperatures + product * (102 - 0.085 * temperatures) + random.normal(0, 0.05, rows)
        table = np.column_stack([(950 - temperatures) / rate, temperatures + random.normal(0, 0.3, rows), lengths])
        paths.append(folder / f"run-{count}-{rows}-{rate:.3f}.csv")
        header = "Time (s),Temperature (C),Change in length (um)"
        np.savetxt(paths[-1], table, fmt="%.5f", delimiter=",", header=header, comments="")
    return paths


def calibration(folder: Path) -> None:
    command = (JMAK, "calibrate", "--steel", f"C={CARBON},Mn={MANGANESE}", "--above", str(LOWEST), "--json")
    runs = write_runs(folder, 7, 2000)
    start = time.perf_counter()
    expected = json.loads(output(sys.executable, HERE / "scipy_calibration.py", *runs))
    theirs, ours = time.perf_counter() - start, cost(*command, *runs, repeats=5)
    found = json.loads(output(*command, *runs))["forms"]
    if any(abs(own["exponent"] / peer["exponent"] - 1) > 0.05 for own, peer in zip(found, expected, strict=True)):
        raise SystemExit(f"jmak and SciPy disagree: {found} and {expected}")
    result = f"{1e3 * ours.wall:.0f} ms against SciPy's {theirs:.1f} s: {theirs / ours.wall:.0f}x"
    show("Calibrate, 7 runs of 2,000 rows", result, "50x and 2 s", theirs / ours.wall >= 50 and ours.wall < 2)
    first = expected[0]["seconds"]
    show("Calibrate, against one form of the six", f"SciPy's {first:.1f} s without imports: {first / ours.wall:.0f}x")
    show("Calibrate, memory", f"{ours.megabytes:.0f} MB", "100 MB", ours.megabytes < 100)
    for count, rows in [(7, 20_000), (70, 2000)]:
        larger = cost(*command, *write_runs(folder, count, rows)).wall
        result = f"{larger:.2f} s ({larger / ours.wall:.1f} times, for 10 times the data)"
        show(f"Calibrate, {count} runs of {rows:,} rows", result, "linear", larger < 12 * ours.wall)
