"""Opens JupyterLab as `just notebook` does, runs a cell with a slider, and drags it in headless Chromium."""

import json
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from check_pages import QUIET
from playwright.sync_api import Page, sync_playwright

ROOT = Path(__file__).resolve().parent.parent
CELLS = [
    f':dep jmak-report = {{ path = "{ROOT}/crates/jmak-report", default-features = false }}\nuse jmak_report::*;',
    'Spec::default().slider("micrograph", "t", [5, 10, 20, 40, 150])',
]
PATIENCE = 600_000


def write_notebook(path: Path) -> None:
    cell: dict[str, object] = {"cell_type": "code", "metadata": {}, "outputs": [], "execution_count": None}
    kernel = {"kernelspec": {"name": "rust", "display_name": "Rust (jmak)"}}
    cells = [cell | {"source": source} for source in CELLS]
    path.write_text(json.dumps({"nbformat": 4, "nbformat_minor": 4, "metadata": kernel, "cells": cells}))


def wait_until_listening(server: subprocess.Popen[bytes], port: int) -> None:
    while server.poll() is None:
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.2)
    raise SystemExit("JupyterLab ended before it opened")


def frames_while_dragging(page: Page) -> list[tuple[str, str | None]]:
    """The caption and the picture at each stop of one drag from end to end."""
    slider, frame = page.locator(".jp-OutputArea input[type=range]"), page.locator(".jp-OutputArea figure:visible")
    slider.scroll_into_view_if_needed()
    box, seen = slider.bounding_box(), []
    assert box is not None
    for stop in range(5):
        page.mouse.move(box["x"] + 8 + (box["width"] - 16) * stop / 4, box["y"] + box["height"] / 2, steps=4)
        if stop == 0:
            page.mouse.down()
        seen.append((frame.inner_text().strip(), frame.locator("img").get_attribute("src")))
    page.mouse.up()
    return seen


def use_notebook(page: Page, address: str) -> bool:
    sent: list[str] = []
    page.on("websocket", lambda connection: connection.on("framesent", lambda message: sent.append(str(message))))
    page.set_default_timeout(PATIENCE)
    page.goto(address)
    page.wait_for_function("window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status == 'idle'")
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    page.set_default_timeout(20_000)
    captions, pictures = zip(*frames_while_dragging(page), strict=True)
    requests = sum("execute_request" in message for message in sent)
    print(f"Dragging showed {', '.join(captions)} in {len(set(pictures))} pictures; {requests} cells were run")
    expected = tuple(f"t = {time}" for time in (5, 10, 20, 40, 150))
    return captions == expected and len(set(pictures)) == 5 and requests == len(CELLS)


def main() -> int:
    with socket.create_server(("127.0.0.1", 0)) as free:
        port, token = free.getsockname()[1], secrets.token_hex()
    with tempfile.TemporaryDirectory() as name, sync_playwright() as playwright:
        write_notebook(Path(name) / "slider.ipynb")
        flags = ["--no-browser", f"--port={port}", f"--IdentityProvider.token={token}", f"--ServerApp.root_dir={name}"]
        flags += ["--LabApp.expose_app_in_browser=True", f"--LabApp.workspaces_dir={name}", "--log-level=ERROR"]
        server = subprocess.Popen([sys.executable, ROOT / "notebooks/tools/environment.py", "lab", *flags])
        try:
            wait_until_listening(server, port)
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
            page = browser.new_page(viewport={"width": 1200, "height": 1400})
            return int(not use_notebook(page, f"http://127.0.0.1:{port}/lab/tree/slider.ipynb?token={token}"))
        finally:
            server.terminate()
            server.wait()


if __name__ == "__main__":
    sys.exit(main())
