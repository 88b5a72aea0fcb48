"""Loads the exports of `jmak grow` with DAMASK's Python, and holds them to the table of grains.

The solver's rules for the layout of a geometry are checked too, since most machines cannot run `check_solver.py`.
"""

import io
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import damask
import numpy as np

BOX = 30.0
MICROMETRE = 1e-6
PLAIN = "units: {length: µm}\n"
BOUNDARIES = PLAIN + "nucleation: {place: boundaries, sites: 0.05}\naustenite: {intercept: 8}\n"


def grow(jmak: str, voxels: int, *arguments: str) -> Any:
    command = [jmak, "grow", "--at=150", f"--box={BOX}", f"--voxels={voxels}", *arguments]
    table = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    return np.genfromtxt(io.StringIO(table), delimiter=",", names=True)


def has_volumes(grid: Any, grains: Any) -> bool:
    counts = np.bincount(grid.material.ravel(), minlength=len(grains) + 1)[1 : len(grains) + 1]
    return np.array_equal(counts, np.rint(grains["volume"] * (grid.cells[0] / BOX) ** 3))


def vti_checks(jmak: str, folder: Path, voxels: int, *changes: str) -> dict[str, bool]:
    path = folder / "grains.vti"
    grains = grow(jmak, voxels, f"--vti={path}", *changes)
    grid = damask.GeomGrid.load(path)
    # The oldest grains own the voxels of their own nuclei, unless the axes are mixed up.
    owners = grid.material[tuple((grains[axis][:5] * voxels / BOX).astype(int) for axis in "xyz")]
    return {
        "size": np.allclose(grid.size, BOX, rtol=1e-12) and not grid.origin.any(),
        "cells": list(grid.cells) == [voxels] * 3,
        "voxel counts": has_volumes(grid, grains) and grid.material.max() <= len(grains),
        "axes": np.array_equal(owners, grains["id"][:5]),
    }


def solver_checks(jmak: str, folder: Path, spec: str) -> dict[str, bool]:
    (folder / "spec.yaml").write_text(spec)
    grains = grow(jmak, 64, str(folder / "spec.yaml"), f"--damask={folder / 'damask'}")
    grid = damask.GeomGrid.load(folder / "damask/geom.vti")
    config = damask.ConfigMaterial.load(folder / "damask/material.yaml")
    phases = [material["constituents"][0]["phase"] for material in config["material"]]
    lines = (folder / "damask/geom.vti").read_text().splitlines()
    opening, data, closing = lines[lines.index("<CellData>") + 1 :][:3]
    return {
        "metres": np.allclose(grid.size, BOX * MICROMETRE, rtol=1e-12, atol=0),
        "voxel counts": has_volumes(grid, grains),
        "inline data on a line of its own": 'format="binary"' in opening and "<" not in data and closing[:2] == "</",
        "a material for each index": grid.material.max() < len(phases),
        "phases": [index for index, phase in enumerate(phases) if phase == "Ferrite"] == list(grains["id"]),
        "complete and valid materials": config.is_complete and config.is_valid,
    }


def verdict(checks: dict[str, bool]) -> str:
    faults = [check for check, holds in checks.items() if not holds]
    return f"FAILED in {', '.join(faults)}" if faults else "ok"


def main(jmak: str) -> int:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        results = {
            "--vti": vti_checks(jmak, folder, 96),
            "--vti with sites": vti_checks(jmak, folder, 75, "--set=sites=0.01", "--set=p_eq=1"),
            "--damask": solver_checks(jmak, folder, PLAIN),
            "--damask on boundaries": solver_checks(jmak, folder, BOUNDARIES),
        }
    for export, checks in results.items():
        print(f"{export}: {verdict(checks)}")
    return int(not all(all(checks.values()) for checks in results.values()))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
