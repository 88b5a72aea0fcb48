"""The folders in which kernels build. They outlive their kernels, so that a restart compiles only what has changed."""

import fcntl
import itertools
import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

REPORT_CRATE = Path(__file__).resolve().parents[2] / "crates" / "jmak-report"

# Optimising only the numerics keeps the first build short and the cells fast. With spare jobs, the other crates do not
# wait while that is done. The profile repeats the kernel's own, so that `warm_up` builds just what a kernel would.
CARGO_CONFIG = f"""\
[build]
jobs = {(os.cpu_count() or 1) + 2}

[profile.dev]
debug = false
strip = "debuginfo"
rpath = true
lto = "off"
codegen-units = 16

[profile.dev.package]
"*" = {{ debug-assertions = false, overflow-checks = false, codegen-units = 1, incremental = false }}
jmak-report.codegen-units = 2
jmak-grow.opt-level = 1
jmak-model.opt-level = 1
jmak-numerics.opt-level = 1
jmak-steel.opt-level = 1
"""
WARM_UP_MANIFEST = f"""\
[package]
name = "warm-up"
edition = "2024"

[lib]
path = "empty.rs"

[workspace]

[dependencies]
jmak-report = {{ path = {json.dumps(str(REPORT_CRATE), ensure_ascii=False)}, default-features = false }}
"""


def configure(builds: Path) -> None:
    (builds / ".cargo").mkdir(parents=True, exist_ok=True)
    (builds / ".cargo" / "config.toml").write_text(CARGO_CONFIG)


def compiler() -> str:
    """The path by which the kernel calls rustc. A build script runs again if that changes."""
    if not shutil.which("rustup"):
        return shutil.which("rustc") or "rustc"
    return subprocess.run(["rustup", "which", "rustc"], check=True, capture_output=True, text=True).stdout.strip()


def warm_up(builds: Path) -> None:
    """Starts to build jmak for the first kernel. That waits for Cargo's lock, and reports any failure itself."""
    configure(builds)
    folder = builds / "warm-up"
    folder.mkdir(exist_ok=True)
    (folder / "Cargo.toml").write_text(WARM_UP_MANIFEST, encoding="utf-8")
    (folder / "empty.rs").write_text("")
    # The kernel, too, takes the newest versions each time.
    (folder / "Cargo.lock").unlink(missing_ok=True)
    has_lld = sys.platform != "darwin" and not shutil.which("mold") and shutil.which("lld")
    target = str(builds / "kernel-1" / "target")
    flags = "-Cprefer-dynamic -Clink-arg=-fuse-ld=lld" if has_lld else "-Cprefer-dynamic"
    settings = {"CARGO_TARGET_DIR": target, "CARGO_BUILD_BUILD_DIR": target, "RUSTFLAGS": flags, "RUSTC": compiler()}
    subprocess.Popen(
        ["cargo", "build", "--target", "host-tuple"],
        cwd=folder,
        env=os.environ | settings,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )


def copy_compiled(source: Path, target: Path) -> None:
    """Copies what Cargo has built, once it is not at work there."""
    with (source / "debug" / ".cargo-lock").open() as lock, tempfile.TemporaryDirectory(dir=target.parent) as name:
        fcntl.flock(lock, fcntl.LOCK_EX)
        cells = shutil.ignore_patterns("incremental", "libcode_*", "libctx*")
        shutil.copytree(source, Path(name) / "target", ignore=cells).rename(target)


def claim_folder(builds: Path) -> Path:
    """Locks a folder for this process. A new one starts with what the first kernel has built."""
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
    first = builds / "kernel-1" / "target"
    if not (folder / "target").exists() and (first / "debug" / ".cargo-lock").exists():
        copy_compiled(first, folder / "target")
    for compiled_cell in folder.glob("target/*/debug/libcode_*"):
        compiled_cell.unlink()
    return folder
