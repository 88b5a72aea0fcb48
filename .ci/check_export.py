"""Loads the export of `jmak grow` with DAMASK, and holds it to the table of grains."""

import io
import subprocess
import sys
import tempfile
from pathlib import Path

import damask
import numpy as np

BOX = 30.0


def faults_of(jmak: str, folder: Path, voxels: int, *changes: str) -> list[str]:
    path = folder / "grains.vti"
    command = [jmak, "grow", "--at=150", f"--box={BOX}", f"--voxels={voxels}", f"--vti={path}", *changes]
    table = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    grains, grid = np.genfromtxt(io.StringIO(table), delimiter=",", names=True), damask.GeomGrid.load(path)
    counts = np.bincount(grid.material.ravel(), minlength=len(grains) + 1)
    # The oldest grains own the voxels of their own nuclei, unless the axes are mixed up.
    owners = grid.material[tuple((grains[axis][:5] * voxels / BOX).astype(int) for axis in "xyz")]
    checks = {
        "size": np.allclose(grid.size, BOX, rtol=1e-12) and not grid.origin.any(),
        "cells": list(grid.cells) == [voxels] * 3,
        "voxel counts": np.array_equal(counts[1:], np.rint(grains["volume"] * (voxels / BOX) ** 3)),
        "axes": np.array_equal(owners, grains["id"][:5]),
    }
    return [name for name, holds in checks.items() if not holds]


def main(jmak: str) -> int:
    failed = False
    with tempfile.TemporaryDirectory() as name:
        for voxels, changes in [(96, []), (75, ["--set=sites=0.01", "--set=p_eq=1"])]:
            faults = faults_of(jmak, Path(name), voxels, *changes)
            print(f"{voxels}³ voxels:", f"FAILED in {', '.join(faults)}" if faults else "ok")
            failed |= bool(faults)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
