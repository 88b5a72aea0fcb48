"""Executes notebooks with the real kernel. `environment.py` starts it, and lists the commands.

Jupyter itself reports success after a panic or an error passed on by `?`, so the outputs are searched for faults.
`start.rs` makes each of those a result of the cell that caused it.
"""

import os
import re
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import builds
import nbformat
from nbclient import NotebookClient

NOTEBOOKS = Path(__file__).resolve().parent.parent
OPENING = ':dep jmak-report = { path = "../crates/jmak-report", default-features = false }\nuse jmak_report::*;'
FIGURE = '<img width="420"'

# Cells that the check must refuse, with the fault that each must be refused for.
FAULTY_CELLS = [
    ('let count: u8 = "three";', "an error"),
    ('assert_eq!(1 + 1, 3, "arithmetic");', "a reported fault"),
    ('Spec::default().set("alpha", -1)?', "a reported fault"),
    ('Spec::default().set("alpha", -1)', "a reported fault"),
    ('Spec::default().value("P", -1)', "an Err"),
    ('Spec::default().plot("P")?;', "no figure"),
]


def code_cell(source: str, tags: Sequence[str] = ()) -> Any:
    return nbformat.from_dict(
        {"cell_type": "code", "source": source, "metadata": {"tags": list(tags)}, "outputs": [], "execution_count": 0}
    )


def scratch_notebook(cells: Sequence[Any]) -> Any:
    return nbformat.from_dict({"nbformat": 4, "nbformat_minor": 4, "metadata": {}, "cells": list(cells)})


def client(notebook: Any) -> NotebookClient:
    folder = {"metadata": {"path": str(NOTEBOOKS)}}
    return NotebookClient(
        notebook,
        kernel_name="rust",
        timeout=900,
        startup_timeout=900,
        allow_errors=True,
        record_timing=False,
        resources=folder,
    )


def faults(cell: Any) -> Iterator[str]:
    """What is wrong with an executed cell. One that is tagged `figure` must show a figure."""
    for output in cell.outputs:
        text = output.get("text") or output.get("data", {}).get("text/plain", "")
        if output.output_type == "error":
            yield f"an error: {output.evalue}"
        elif text.startswith("error: "):
            yield f"a reported fault: {text.strip()}"
        elif output.get("name") == "stderr" and not is_build_progress(text):
            yield f"text on standard error: {text.strip()}"
        elif re.match(r"\s*Err\(", text):
            yield f"an Err: {text.strip()}"
    shown = "".join(output.get("data", {}).get("text/html", "") for output in cell.outputs)
    if any(
        "text/html" in data and not data.get("text/plain") for data in (own.get("data", {}) for own in cell.outputs)
    ):
        yield "HTML with no plain text"
    if "figure" in cell.metadata.get("tags", []) and FIGURE not in shown:
        yield "no figure"


def is_build_progress(text: str) -> bool:
    """Whether standard error holds only what the kernel says while it starts and builds."""
    lines = re.sub(r"\x1b\[[0-9;]*m", "", text).splitlines()
    return all(
        re.match(r"\s*($|(Compiling|Downloading|Downloaded|Updating|No configuration file) )", line) for line in lines
    )


def execute(path: Path, save: bool) -> bool:
    start = time.monotonic()
    notebook = client(nbformat.read(path, as_version=4)).execute()
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    found = [f"cell {number} has {fault}" for number, cell in enumerate(cells, 1) for fault in faults(cell)]
    if not any("figure" in cell.metadata.get("tags", []) for cell in cells):
        found.append("no cell is tagged `figure`")
    print(f"{path.name}: {'FAILED' if found else 'ok'} ({time.monotonic() - start:.0f} s)", *found, sep="\n  ")
    if save and not found:
        for cell in cells:
            cell.outputs = [output for output in cell.outputs if output.get("name") != "stderr"]
            for output in (output for output in cell.outputs if "execution_count" in output):
                output.execution_count = cell.execution_count
        nbformat.write(notebook, path)
    return not found


def check_refuses_faults() -> bool:
    cells = [code_cell(source, ["figure"] if fault == "no figure" else []) for source, fault in FAULTY_CELLS]
    executed = client(scratch_notebook([code_cell(OPENING), *cells])).execute().cells[1:]
    caught = [
        any(found.startswith(fault) for found in faults(cell))
        for cell, (_, fault) in zip(executed, FAULTY_CELLS, strict=True)
    ]
    for (source, fault), is_caught in zip(FAULTY_CELLS, caught, strict=True):
        print(f"{'refused' if is_caught else 'NOT REFUSED'} for {fault}: {source}")
    return all(caught)


def measure(name: str) -> None:
    figure = 'Spec::default().set("alpha", {})?.plot("volume")?'
    cells = [code_cell(OPENING), *(code_cell(figure.format(alpha), ["figure"]) for alpha in (1e-3, 2e-3, 3e-3, 4e-3))]
    session, stamps = client(scratch_notebook(cells)), [time.monotonic()]
    with session.setup_kernel():
        for index, cell in enumerate(session.nb.cells):
            session.execute_cell(cell, index)
            stamps.append(time.monotonic())
            if found := list(faults(cell)):
                raise SystemExit("\n".join(found))
    first, again = stamps[2] - stamps[0], (stamps[5] - stamps[2]) / 3
    print(f"{name}: first figure after {first:.1f} s, a changed cell in {again:.2f} s")


def main(command: str, *names: str) -> int:
    if command == "refusals":
        passes = sum(check_refuses_faults() for _ in range(int(names[0])))
        print(f"{passes} of {names[0]} passed")
        return int(passes < int(names[0]))
    if command == "time":
        with tempfile.TemporaryDirectory(dir=os.environ["JMAK_BUILDS"]) as empty:
            os.environ["JMAK_BUILDS"] = empty
            builds.warm_up(Path(empty))
            measure("cold")
            measure("warm")
        return 0
    paths = [Path(name) for name in names] or sorted(NOTEBOOKS.glob("*.ipynb"))
    results = [execute(path, save=command == "refresh") for path in paths]
    if command == "check" and not names:
        results.append(check_refuses_faults())
    return 0 if paths and all(results) else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
