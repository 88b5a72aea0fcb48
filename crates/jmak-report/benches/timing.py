"""Runs whole processes, and measures what they cost."""

import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[2]
JMAK = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "release" / "jmak"

# A child's peak memory includes its parent's at the fork, so a small process in between measures it.
METER = """
import os, sys, time
start = time.perf_counter()
_, status, used = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ), 0)
megabytes = used.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
print(time.perf_counter() - start, used.ru_utime + used.ru_stime, megabytes, file=sys.stderr)
sys.exit(os.waitstatus_to_exitcode(status))
"""


@dataclass
class Cost:
    wall: float
    cpu: float
    megabytes: float


def cost(*command: str | Path, repeats: int = 3) -> Cost:
    """The best of several runs of a whole process."""
    runs = []
    for _ in range(repeats):
        meter = [sys.executable, "-S", "-c", METER, *map(str, command)]
        done = subprocess.run(meter, check=True, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
        runs.append([float(word) for word in done.stderr.splitlines()[-1].split()])
    return Cost(*np.min(runs, axis=0))


def output(*command: str | Path) -> str:
    """What a command prints. Its messages show only if it fails."""
    done = subprocess.run(command, check=False, capture_output=True, text=True, cwd=ROOT)
    if done.returncode:
        raise SystemExit(done.stderr)
    return done.stdout


def show(what: str, result: str, target: str = "", is_met: bool = True) -> None:
    print(f"{what:46}{result:60}{target and ('meets ' if is_met else 'MISSES ') + target}", flush=True)
