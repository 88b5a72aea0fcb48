"""What a researcher would write instead of `jmak grow`, and of `jmak unfold` on an image.

    scipy_structures.py voronoi GRAINS BOX VOXELS   each grain's voxels by a periodic k-d tree, from jmak's CSV
    scipy_structures.py regions IMAGE               each region's area and bounding box by scikit-image

It prints its result as JSON, with the seconds that the work took after the imports.
"""

import json
import sys
import time
from typing import Any

import numpy as np
from PIL import Image
from scipy.spatial import cKDTree
from skimage.measure import regionprops


def voronoi(grains: str, box: str, voxels: str) -> Any:
    tree = cKDTree(np.loadtxt(grains, skiprows=1, delimiter=",", usecols=(1, 2, 3)), boxsize=float(box))
    centres = (np.arange(int(voxels)) + 0.5) * float(box) / int(voxels)
    points = np.stack(np.meshgrid(centres, centres, centres, indexing="ij"), axis=-1).reshape(-1, 3)
    return np.bincount(tree.query(points, workers=-1)[1], minlength=tree.n).tolist()


def regions(image: str) -> Any:
    return [[region.area, *region.bbox] for region in regionprops(np.asarray(Image.open(image)))]


if __name__ == "__main__":
    start = time.perf_counter()
    result = voronoi(*sys.argv[2:]) if sys.argv[1] == "voronoi" else regions(sys.argv[2])
    print(json.dumps({"result": result, "seconds": time.perf_counter() - start}))
