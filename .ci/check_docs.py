"""Runs what the README and the docs show, each page in a folder of its own that holds a copy of `reports/`.

- In a `console` block, each `$` line must succeed and print the lines below it. `…` stands for any lines, or for the
  rest of one, and an indented line continues the one before.
- A `yaml` block is built as a report. If its first line is `# NAME.yaml`, it is saved as that for later commands.
- The lines of an `sh` block run in the checkout, unless another step of CI runs them.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
RUN_BY_OTHER_STEPS = ("cargo test ", "JMAK_TRIALS=", "cargo install ", "just dist", "pip install ", "just notebook")
# Another machine's mathematics library may change the last digits of a number in full precision.
LONG_NUMBER = re.compile(r"\d+\.\d{9,}")


def shows(shown: list[str], printed: str) -> bool:
    def coarse(text: str) -> str:
        return LONG_NUMBER.sub(lambda number: f"{float(number[0]):.7g}", text)

    lines = ("(?:.*\n)*?" if line == "…" else re.escape(coarse(line)).replace("…", ".*") + " *\n" for line in shown)
    return re.fullmatch("".join(lines), coarse(printed)) is not None


def run(command: str, folder: Path, shown: list[str] | None = None) -> Iterator[str]:
    done = subprocess.run(["bash", "-c", command], cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    printed = done.stdout.decode()
    if done.returncode or (shown is not None and not shows(shown, printed)):
        yield f"$ {command}\nends with status {done.returncode}, and prints:\n{printed[:4000]}"


def faults_of(page: Path, folder: Path) -> Iterator[str]:
    text = page.read_text()
    for target in re.findall(r"(?:\]\(|src=\")(?!https:|#)([^)#\"]+)", text):
        if not (page.parent / target).exists():
            yield f"the link to {target} is dead"
    for kind, block in re.findall(r"```(\w+)\n(.*?)```", text, re.DOTALL):
        if kind == "console":
            parts = re.split(r"^\$ ", block.replace("\n    ", " "), flags=re.MULTILINE)[1:]
            for command, *shown in map(str.splitlines, parts):
                yield from run(command, folder, shown)
        elif kind == "yaml":
            name = named[1] if (named := re.match(r"# (\S+\.yaml)\n", block)) else "example.yaml"
            (folder / name).write_text(block)
            yield from run(f"jmak report {name} --out out/example", folder)
        elif kind == "sh":
            for command in (line for line in block.splitlines() if not line.startswith(RUN_BY_OTHER_STEPS)):
                yield from run(command, ROOT)


def main(jmak: str, *names: str) -> int:
    os.environ["PATH"] = f"{Path(jmak).resolve().parent}{os.pathsep}{os.environ['PATH']}"
    failed = False
    for page in list(map(Path, names)) or [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]:
        with tempfile.TemporaryDirectory() as name:
            shutil.copytree(ROOT / "reports", Path(name) / "reports")
            faults = list(faults_of(page, Path(name)))
        print(f"{page.name}: {'FAILED' if faults else 'ok'}", *faults, sep="\n")
        failed |= bool(faults)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
