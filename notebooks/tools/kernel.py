"""Starts the kernel in a build folder that outlives it, so that a restart compiles only what has changed.

The kernel's own cache leaves out local crates such as jmak. Each running kernel locks a folder for itself.
"""

import fcntl
import itertools
import os
import sys
from pathlib import Path


def claim_folder(builds: Path) -> Path:
    for number in itertools.count(1):
        folder = builds / f"kernel-{number}"
        folder.mkdir(parents=True, exist_ok=True)
        lock = os.open(folder / "lock", os.O_CREAT | os.O_WRONLY)
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            os.close(lock)
        else:
            os.set_inheritable(lock, True)
            break
    for compiled_cell in folder.glob("target/*/debug/libcode_*"):
        compiled_cell.unlink()
    return folder


if __name__ == "__main__":
    builds = Path(os.environ["JMAK_BUILDS"])
    if "JMAK_WARMING" not in os.environ:
        with (builds / "warming").open("w") as warming:
            fcntl.flock(warming, fcntl.LOCK_SH)
    os.environ["EVCXR_TMPDIR"] = str(claim_folder(builds))
    os.execv(sys.argv[1], sys.argv[1:])
