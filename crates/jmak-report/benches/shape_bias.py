"""Measures what is lost by unfolding space-filling grains as spheres. Run it with `just shape-bias`.

Each structure is grown from many seeds. One section of each is saved as an image, and the images are unfolded together.
The truth is the grains that are at least as wide as the detection limit, which is four voxels.
"""

import io
import json
import tempfile
from pathlib import Path

import numpy as np
from timing import JMAK, output

SEEDS, VOXELS = 40, 256
STRUCTURES = [
    ("The paper's parameters, early", [], 9, 45),
    ("The paper's parameters", [], 150, 60),
    ("The same with P_eq = 0.8", ["p_eq=0.8"], 150, 65),
    ("Johnson-Mehl", ["p_eq=1", "gamma=0"], 150, 90),
    ("Voronoi", ["p_eq=1", "gamma=0", "sites=0.01"], 150, 70),
]


def measure(folder: Path, changes: list[str], time: float, box: float) -> str:
    grow = ["grow", *(f"--set={change}" for change in changes), f"--at={time}", f"--box={box}", f"--voxels={VOXELS}"]
    images = [folder / f"{seed}.png" for seed in range(SEEDS)]
    tables = [output(JMAK, *grow, f"--seed={seed}", "--section", image) for seed, image in enumerate(images)]
    volumes = np.concatenate([np.loadtxt(io.StringIO(text), skiprows=1, delimiter=",", usecols=5) for text in tables])
    found = json.loads(output(JMAK, "unfold", *images, f"--pixel-size={box / VOXELS}", "--length-unit=um", "--json"))
    fraction, diameters = volumes.sum() / (SEEDS * box**3), np.cbrt(6 / np.pi * volumes)
    by_volume, diameters = np.average(diameters, weights=volumes), diameters[diameters >= 4 * box / VOXELS]
    truths = {
        "median_diameter": np.median(diameters),
        "log_sd": np.log(diameters).std(),
        "mean_volume": np.mean(np.pi / 6 * diameters**3),
        "volume_weighted_mean_diameter": by_volume,
    }
    errors = [f"{found['estimates'][name]['value'] / truth - 1:+.0%}" for name, truth in truths.items()]
    return " | ".join([f"{fraction:.2f}", f"{found['n']:,}", *errors])


if __name__ == "__main__":
    print("Structure | P | Sections | Median diameter | Width | Mean volume | Mean diameter by volume")
    for name, changes, time, box in STRUCTURES:
        with tempfile.TemporaryDirectory() as folder:
            print(name, "|", measure(Path(folder), changes, time, box), flush=True)
