"""Installs what the notebooks need into a cache folder of its own, and starts programs with it.

    environment.py lab         open JupyterLab on the notebooks
    environment.py check       execute every notebook, and fail on any fault
    environment.py refresh     execute every notebook, and save its outputs
    environment.py refusals N  prove N times in a row that the check refuses faulty cells
    environment.py time        measure the time to a first figure, and to rerun a cell

The folder is $JMAK_CACHE, or jmak/ in the user's cache. Deleting it undoes everything.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import builds

EVCXR_VERSION = "0.22.0"
TOOLS = Path(__file__).resolve().parent
NOTEBOOKS = TOOLS.parent
CACHE = Path(os.environ.get("JMAK_CACHE") or Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "jmak")
CACHE = CACHE.resolve()
PYTHON = CACHE / "jupyter-venv" / "bin" / "python"

# Optimising all of the kernel takes long. A profile shows that only its parser of Rust needs it, at each start.
BUSY_CRATES = ["rowan", "libmimalloc-sys", "ra-ap-rustc_lexer"]
BUSY_CRATES += [f"ra_ap_{name}" for name in ("parser", "syntax", "syntax-bridge", "tt", "intern", "mbe", "span")]
KERNEL_PROFILE = ["opt-level=1", 'lto="off"']
KERNEL_PROFILE += [f"package.{crate}.{rule}" for crate in BUSY_CRATES for rule in ("opt-level=3", "codegen-units=1")]
# What says nothing of types: a documentation comment from its first empty line on, and the commonest attributes.
UNNEEDED = re.compile(
    rb"^ *//[/!]\n(?: *(?://[/!].*|#\[doc = .*\])\n)*"
    rb"|^ *#\[(?:inline|must_use|stable|rustc_const_stable|rustc_const_unstable|track_caller)\b[^\[\]]*\]\n",
    re.MULTILINE,
)


def say(message: str) -> None:
    print(f"==> {message}", file=sys.stderr, flush=True)


def run(*command: str | Path, cwd: Path | None = None) -> None:
    subprocess.run(command, check=True, cwd=cwd, stdout=sys.stderr)


def ask(*command: str) -> str:
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout.strip()


def install_jupyter() -> None:
    wanted = (TOOLS / "requirements.txt").read_text()
    installed = CACHE / "jupyter-venv" / "requirements.txt"
    if installed.exists() and installed.read_text() == wanted and PYTHON.exists():
        return
    say(f"Installing JupyterLab into {installed.parent} (about a minute)")
    run(sys.executable, "-m", "venv", "--clear", installed.parent)
    run(PYTHON, "-m", "pip", "install", "--quiet", "-r", TOOLS / "requirements.txt")
    installed.write_text(wanted)


def own_kernel() -> Path | None:
    """The user's own evcxr_jupyter, if Cargo installed one of a version that these tools fit."""
    listed = subprocess.run(["cargo", "install", "--list"], check=False, capture_output=True, text=True).stdout
    home = Path(os.environ.get("CARGO_INSTALL_ROOT") or os.environ.get("CARGO_HOME") or Path.home() / ".cargo")
    program = home / "bin" / "evcxr_jupyter"
    return program if f"evcxr_jupyter v{EVCXR_VERSION.rpartition('.')[0]}." in listed and program.exists() else None


def install_kernel() -> Path:
    root = CACHE / f"evcxr-{EVCXR_VERSION}"
    program = root / "bin" / "evcxr_jupyter"
    if not program.exists() and (own := own_kernel()):
        return own
    if not program.exists():
        say(f"Building evcxr_jupyter {EVCXR_VERSION} into {root} (once; about 10 minutes, divided by your cores)")
        profile = (f"--config=profile.release.{setting}" for setting in KERNEL_PROFILE)
        run("cargo", "install", "--locked", "evcxr_jupyter", "--version", EVCXR_VERSION, "--root", root, *profile)
    return program


def unpack_debian_source(target: Path) -> None:
    """Unpacks Debian's source package, with package lists of its own so that it needs no root."""
    with tempfile.TemporaryDirectory(dir=CACHE) as name:
        folder = Path(name)
        (folder / "lists" / "partial").mkdir(parents=True)
        apt = ["apt-get", "-qq", f"-oDir::State::Lists={folder}/lists", f"-oDir::Cache={folder}"]
        apt.append("-oAPT::Sandbox::User=root")
        run(*apt, "update")
        run(*apt, "download", "rust-web-src", cwd=folder)
        run("dpkg", "-x", next(folder.glob("*.deb")), folder / "tree")
        (folder / "tree").rename(target)


def find_standard_library() -> Path:
    own, unpacked = Path(ask("rustc", "--print", "sysroot")) / "lib/rustlib/src/rust/library", CACHE / "rust-source"
    if not own.exists() and not unpacked.exists() and shutil.which("apt-get"):
        say(f"Fetching the standard library's source into {unpacked} (under a minute)")
        try:
            unpack_debian_source(unpacked)
        except subprocess.CalledProcessError:
            say("This system has no rust-web-src package")
    if not own.exists() and not unpacked.exists():
        say("Adding the rust-src component to your toolchain, which changes nothing else (a few seconds)")
        run("rustup", "component", "add", "rust-src")
    return own if own.exists() else next(unpacked.glob("usr/src/rustc-*/library"))


def install_standard_library() -> Path:
    """The kernel infers the types of variables from the standard library's source, and parses it at each start.

    Most of that source is processor intrinsics and examples, so the kernel gets a copy without them.
    """
    copy = CACHE / f"library-{ask('rustc', '--version').split()[1]}"
    if not copy.exists():
        source = find_standard_library()
        with tempfile.TemporaryDirectory(dir=CACHE) as name:
            for crate in ("core", "alloc", "std"):
                shutil.copytree(source / crate / "src", Path(name) / "library" / crate / "src")
            for file in Path(name).rglob("*.rs"):
                file.write_bytes(UNNEEDED.sub(b"", file.read_bytes()))
            (Path(name) / "library").rename(copy)
    return copy


def prepare() -> dict[str, str]:
    """Installs what is missing, and returns the environment in which Jupyter finds the kernel."""
    builds.configure(CACHE / "builds")
    install_jupyter()
    kernel = {
        "argv": [str(PYTHON), str(TOOLS / "kernel.py"), str(install_kernel()), "--control_file", "{connection_file}"],
        "display_name": "Rust (jmak)",
        "language": "rust",
        "interrupt_mode": "message",
        "env": {
            "RUST_SRC_PATH": str(install_standard_library()),
            "EVCXR_CONFIG_DIR": str(CACHE / "evcxr"),
            "RUST_BACKTRACE": "0",
            # Each start calls the compiler dozens of times, which rustup's stand-in would slow down.
            "RUSTC": builds.compiler(),
            # Outside the system's own temporary folder, compiled cells cannot find the standard library unaided.
            "LD_LIBRARY_PATH": ask("rustc", "--print", "target-libdir"),
            "DYLD_FALLBACK_LIBRARY_PATH": ask("rustc", "--print", "target-libdir"),
            # The kernel rewrites this very file if it finds it.
            "JUPYTER_PATH": str(CACHE / "nowhere"),
        },
    }
    files = {
        "jupyter/kernels/rust/kernel.json": json.dumps(kernel, indent=2),
        # As `:opt 0`, this would make the kernel parse everything again. Its `:cache` must stay off, because it takes
        # a crate that is not built incrementally for unchanging, and would go on using an old jmak.
        "evcxr/evcxr.toml": '[evcxr]\nopt_level = "0"\n',
        "evcxr/init.evcxr": (TOOLS / "start.rs").read_text(),
    }
    for name, text in files.items():
        (CACHE / name).parent.mkdir(parents=True, exist_ok=True)
        (CACHE / name).write_text(text)
    own_folders = {"JUPYTER_PATH": "jupyter", "JUPYTER_DATA_DIR": "jupyter", "JUPYTER_CONFIG_DIR": "jupyter/config"}
    own_folders |= {"JMAK_BUILDS": "builds"}
    return os.environ | {name: str(CACHE / folder) for name, folder in own_folders.items()} | {"JMAK_CACHE": str(CACHE)}


def main(arguments: Sequence[str]) -> int:
    if not arguments or arguments[0] not in ("lab", "check", "refresh", "time", "refusals"):
        print(__doc__, file=sys.stderr)
        return 2
    try:
        if arguments[0] == "lab":
            builds.warm_up(CACHE / "builds")
        environment = prepare()
    except (subprocess.CalledProcessError, FileNotFoundError) as failure:
        say(f"The installation failed: {failure}. It needs cargo, Python's venv module and the network.")
        return 1
    if arguments[0] == "lab":
        say("Opening JupyterLab on 127.0.0.1, and building jmak for it meanwhile. Ctrl-C here ends it all.")
        command = ["-m", "jupyterlab", "--ip=127.0.0.1", "--LabApp.default_url=/lab/tree/1-tour.ipynb"]
        command += ["--LabApp.news_url=None", "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
        command += ["--LabApp.extension_manager=readonly", "--allow-root", *arguments[1:]]
        os.chdir(NOTEBOOKS)
    else:
        command = [str(TOOLS / "execute.py"), *arguments]
    os.execve(PYTHON, [str(PYTHON), *command], environment)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
