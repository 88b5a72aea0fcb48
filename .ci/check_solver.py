"""Stretches the exports of `jmak grow --damask` in DAMASK's grid solver, if `DAMASK_grid` is on the path.

The stiffness of any elastic mixture lies between the averages of Reuss and of Voigt, which need no solver.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import damask
import numpy as np
from check_export import BOUNDARIES, BOX, MICROMETRE, PLAIN, grow, verdict

SOLVER = "DAMASK_grid"
SKIPPED = 77
VOXELS = 32
STRAIN = 1e-5
# A stretch along x, with the other faces held.
LOAD = f"""
solver: {{mechanical: spectral_basic}}
loadstep:
  - boundary_conditions:
      mechanical:
        dot_F: [[{STRAIN:.8f}, 0, 0], [0, 0, 0], [0, 0, 0]]
    discretization: {{t: 1, N: 1}}
"""


def stiffness(config: Any, material: Any) -> Any:
    """A cubic grain's stiffness in the specimen's axes, as a 6 x 6 matrix in Mandel's notation."""
    grain = material["constituents"][0]
    elastic = config["phase"][grain["phase"]]["mechanical"]["elastic"]
    c11, c12, c44 = (float(elastic[key]) for key in ("C_11", "C_12", "C_44"))
    x, y, z = damask.Rotation.from_quaternion(np.array(grain["O"])).as_matrix().T
    root = np.sqrt(2)
    dyads = np.array([x * x, y * y, z * z, root * y * z, root * x * z, root * x * y])
    trace = np.array([1, 1, 1, 0, 0, 0])
    return c12 * np.outer(trace, trace) + 2 * c44 * np.eye(6) + (c11 - c12 - 2 * c44) * dyads @ dyads.T


def solve(folder: Path) -> Any:
    (folder / "load.yaml").write_text(LOAD)
    command = [SOLVER, "--geom", "geom.vti", "--load", "load.yaml", "--material", "material.yaml"]
    subprocess.run(
        command, check=True, cwd=folder, stdout=subprocess.DEVNULL, env=os.environ | {"OMP_NUM_THREADS": "1"}
    )
    [result] = folder.glob("*.hdf5")
    return damask.Result(result).view(increments=-1)


def is_solved(jmak: str, name: str, spec: str) -> bool:
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        (folder / "spec.yaml").write_text(spec)
        grains = grow(jmak, VOXELS, str(folder / "spec.yaml"), f"--damask={folder}")
        result = solve(folder)
        modulus = result.place("P")[:, 0, 0].mean() / STRAIN
        config = damask.ConfigMaterial.load(folder / "material.yaml")
        indices = damask.GeomGrid.load(folder / "geom.vti").material.ravel()
    matrices = np.array([stiffness(config, material) for material in config["material"]])
    voigt = matrices[indices].mean(axis=0)[0, 0]
    reuss = np.linalg.inv(np.linalg.inv(matrices)[indices].mean(axis=0))[0, 0]
    ferrite = np.mean(result.phase == "Ferrite")
    checks = {
        "metres": np.allclose(result.size, BOX * MICROMETRE, rtol=1e-12, atol=0),
        "ferrite": np.isclose(ferrite, grains["volume"].sum() / BOX**3),
        "stiffness": reuss < modulus < voigt,
    }
    print(f"{name}: {modulus / 1e9:.1f} GPa, with bounds of {reuss / 1e9:.1f} and {voigt / 1e9:.1f}: {verdict(checks)}")
    return all(checks.values())


def main(jmak: str) -> int:
    if shutil.which(SOLVER) is None:
        print(f"{SOLVER} is not on the path. It is in the conda-forge package damask-grid.")
        return SKIPPED
    results = [is_solved(jmak, "at random", PLAIN), is_solved(jmak, "on boundaries", BOUNDARIES)]
    return int(not all(results))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
