"""Starts the kernel, whose command line follows, in a build folder of its own."""

import os
import sys
from pathlib import Path

from builds import claim_folder

if __name__ == "__main__":
    os.environ["EVCXR_TMPDIR"] = str(claim_folder(Path(os.environ["JMAK_BUILDS"])))
    os.execv(sys.argv[1], sys.argv[1:])
