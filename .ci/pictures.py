"""Makes the README's pictures from the shipped reports. Run it with `just assets`."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from check_pages import QUIET, REPORTS
from playwright.sync_api import sync_playwright

PICTURES = REPORTS.parent / "docs" / "pictures"


def main(jmak: str) -> None:
    with tempfile.TemporaryDirectory() as name, sync_playwright() as playwright:
        out = Path(name)
        for spec in ("schedule.yaml", "steel", "grown-structure.yaml"):
            subprocess.run([jmak, "report", REPORTS / spec, "--out", out / spec], check=True, capture_output=True)
        shutil.copy(out / "steel/figures/cct-diagram.svg", PICTURES / "cct.svg")
        shutil.copy(out / "grown-structure.yaml/figures/micrographs-3.svg", PICTURES / "structure.svg")
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        page = browser.new_page(viewport={"width": 1100, "height": 1180})
        page.goto((out / "schedule.yaml/index.html").as_uri())
        page.screenshot(path=PICTURES / "report.png")


if __name__ == "__main__":
    main(sys.argv[1])
