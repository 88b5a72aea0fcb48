"""Times the growing of a structure, and the reading of a label image."""

import json
import sys
from pathlib import Path

import numpy as np
from PIL import Image
from scipy.spatial import cKDTree
from timing import HERE, JMAK, cost, output, show

PEER = (sys.executable, HERE / "scipy_structures.py")


def label_image(folder: Path) -> None:
    tree = cKDTree(4096 * np.random.default_rng(4).random((8000, 2)))
    labels = tree.query(np.indices((4096, 4096)).reshape(2, -1).T, workers=-1)[1].reshape(4096, 4096) + 1
    Image.fromarray(labels.astype(np.uint16)).save(image := folder / "labels.png")
    peer = json.loads(output(*PEER, "regions", image))
    inside = sum(min(box) > 0 and max(box) < 4096 and area >= 4 * np.pi for area, *box in peer["result"])
    if (found := json.loads(output(JMAK, "unfold", image, "--json"))["n"]) != inside:
        raise SystemExit(f"jmak counts {found} grains, and scikit-image {inside}")
    ours, theirs = cost(JMAK, "unfold", image, repeats=5), cost(*PEER, "regions", image).wall
    result = f"{ours.wall:.2f} s against regionprops' {theirs:.2f} s ({peer['seconds']:.2f} s without imports)"
    show("Unfold, a label image of 4096² pixels", result, "1 s", ours.wall < 1)
    show("Unfold, that image's memory", f"{ours.megabytes:.0f} MB", "300 MB", ours.megabytes < 300)


def structures(folder: Path) -> None:
    (spec := folder / "voronoi.yaml").write_text("{parameters: {p_eq: 1, gamma: 0}, nucleation: {sites: 0.008}}")
    grow = (JMAK, "grow", spec, "--at", "150", "--box", "100", "--voxels")
    (grains := folder / "grains.csv").write_text(output(*grow, "256"))
    peer = json.loads(output(*PEER, "voronoi", grains, "100", "256"))
    counts = np.rint(np.loadtxt(grains, skiprows=1, delimiter=",", usecols=5) * 2.56**3)
    if counts.tolist() != peer["result"]:
        raise SystemExit("jmak and the k-d tree disagree on the grains' voxels")
    ours = cost(*grow, "256", repeats=10).wall
    result = f"{1e3 * ours:.0f} ms against the k-d tree's {peer['seconds']:.1f} s: {peer['seconds'] / ours:.0f}x"
    show(f"Grow, 256³ voxels and {len(counts):,} grains", result, "20x", peer["seconds"] / ours >= 20)
    sites = "{place: boundaries, sites: 0.04}"
    (on_faces := folder / "faces.yaml").write_text(f"{{parameters: {{p_eq: 0.9}}, nucleation: {sites}, austenite: 10}}")
    slower = cost(JMAK, "grow", on_faces, *grow[3:], "256", repeats=10).wall
    show("Grow, the same on boundaries", f"{1e3 * slower:.0f} ms ({slower / ours:.1f} times)", "2x", slower < 2 * ours)
    finer = cost(*grow, "512").wall
    show("Grow, 512³ voxels", f"{finer:.2f} s ({finer / ours:.1f} times 256³)", "linear", finer < 9 * ours)
    large = cost(*grow, "1024", "--vti", folder / "large.vti", repeats=1)
    result = f"{large.wall:.1f} s, {large.megabytes:.0f} MB"
    show("Grow, 1024³ voxels with the export", result, "1 GB", large.megabytes < 1000)
