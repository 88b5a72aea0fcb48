"""Holds `jmak unfold` and `jmak fit` to independent SciPy results on real files, which the project may not ship.

The files come from GrainSizeTools (marcoalopez, Apache-2.0), gfmanager (lhalb, MIT), STAMP (jwestraadt, MIT) and
bainite-model (DanielDosSantosAvila, MIT).
"""

import json
import subprocess
import sys
from pathlib import Path

TOLERANCE = 1e-3
OIM = "oim_copper_Grain_File_200x.txt"
UNFOLDINGS = [
    (["imagej_gst_data_set.txt"], 2661, 33.554, 0.42990),
    (["imagej_gst_data_set.txt", "--min-diameter", "10"], 2571, 32.835, 0.43970),
    (["imagej_gst_2018_rowindex.txt"], 2661, 33.554, 0.42990),
    ([OIM], 188, 65.688, 0.39984),
    ([OIM, "--exclude-edge"], 120, 72.806, 0.35354),
]
FIT = {"rate": 4.7197e-5, "p_eq": 0.66182, "gamma": 0.73710, "rmse": 0.003962, "tau": 147.20, "n": 1.584}
FIT |= {"plateau": 0.652}


def main(jmak: Path, folder: Path) -> int:
    if not (folder / OIM).exists():
        print("The real measurement files are not here; skipped.")
        return 0

    def run(*arguments: str) -> subprocess.CompletedProcess[str]:
        return subprocess.run([jmak, *arguments, "--json"], cwd=folder, capture_output=True, text=True, check=False)

    results = []
    for arguments, count, median, log_sd in UNFOLDINGS:
        found = json.loads(run("unfold", *arguments).stdout)
        values = [found["estimates"][name]["value"] for name in ("median_diameter", "log_sd")]
        errors = [abs(value / expected - 1) for value, expected in zip(values, (median, log_sd), strict=True)]
        results.append(
            (f"{' '.join(arguments)}: off by {max(errors):.1e}", found["n"] == count and max(errors) < TOLERANCE)
        )

    found = json.loads(run("fit", "bainite_400C_d10.xlsx").stdout)
    fitted = found["avrami"] | {name: estimate["value"] for name, estimate in found["estimates"].items()}
    error = max(abs((fitted | {"rmse": found["rmse"]})[name] / expected - 1) for name, expected in FIT.items())
    results.append((f"bainite: off by {error:.1e}", error < TOLERANCE and round(found["avrami"]["rmse"], 4) == 0.0085))

    refusal = run("unfold", "mipar_GOO220_51_BatchMeas.csv")
    is_explained = "no per-grain size column" in refusal.stderr and "Area Fraction" in refusal.stderr
    results.append(("a table with a row an image is refused", refusal.returncode == 2 and is_explained))
    for line, passed in results:
        print("ok    " if passed else "FAILED", line)
    return int(not all(passed for _, passed in results))


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]).resolve(), Path(sys.argv[2])))
