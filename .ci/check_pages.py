"""Builds and verifies the shipped reports, and opens each in headless Chromium at desktop and phone widths."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

REPORTS = Path(__file__).resolve().parent.parent / "reports"
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]

INSPECT = r"""() => {
  const all = (selector, root = document) => [...root.querySelectorAll(selector)];
  const box = element => element.getBoundingClientRect();
  const overlap = (a, b) =>
    Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1
    && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 3;
  const faults = [];
  const ids = all("[id]").map(element => element.id);
  faults.push(...ids.filter((id, index) => ids.indexOf(id) < index).map(id => `the id ${id} is used twice`));
  for (const link of all('a[href^="#"]'))
    if (!ids.includes(link.hash.slice(1))) faults.push(`the anchor ${link.hash} is dead`);
  if (all("[src], [href]:not(a, [href^='data:']), script:not([type='application/json'])").length)
    faults.push("the page names something to load or run");
  if (document.documentElement.scrollWidth > innerWidth) faults.push("the page scrolls sideways");
  if (all("math").some(formula => !box(formula).width)) faults.push("a formula is not shown");
  for (const svg of all(".panel svg")) {
    const [name, frame, texts] = [svg.parentElement.id, box(svg), all("text", svg)];
    if (frame.width < 250 || !all("polyline, path, rect", svg).length) faults.push(`${name} is not shown`);
    texts.forEach((text, index) => {
      const own = box(text);
      if (own.left < frame.left || own.right > frame.right || own.top < frame.top || own.bottom > frame.bottom)
        faults.push(`${name}: "${text.textContent}" is cut off`);
      for (const other of texts.slice(index + 1))
        if (overlap(own, box(other))) faults.push(`${name}: "${text.textContent}" overlaps "${other.textContent}"`);
    });
  }
  const downloads = all(".panel a[download]").map(link => [link.download, decodeURIComponent(link.href)]);
  for (const svg of all(".panel svg")) {
    const kinds = all("a[download]", svg.closest(".panel")).map(link => link.download.split(".").pop()).join();
    if (kinds != (svg.parentElement.id.includes("micrograph") ? "svg" : "svg,csv"))
      faults.push(`${svg.parentElement.id} lacks a download`);
  }
  return {faults, panels: all(".panel svg").length, downloads};
}"""


def faults_of(browser: Browser, folder: Path, width: int) -> list[str]:
    context = browser.new_context(viewport={"width": width, "height": 900}, java_script_enabled=False, offline=True)
    page, requests = context.new_page(), []
    page.on("request", lambda request: requests.append(request.url))
    page.goto((folder / "index.html").as_uri())
    found = page.evaluate(INSPECT)
    context.close()
    faults: list[str] = found["faults"] + [f"the page loads {url}" for url in requests[1:]]
    if found["panels"] != len(list(folder.glob("figures/*.svg"))):
        faults.append("the page does not show every panel")
    for name, link in found["downloads"]:
        if link.split(",", 1)[1] != next(folder.glob(f"*/{name}")).read_text():
            faults.append(f"the download {name} differs from its file")
    return faults


def main(jmak: str, *specs: str) -> int:
    failed = False
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as name:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        for spec in list(map(Path, specs)) or sorted(REPORTS.iterdir()):
            subprocess.run([jmak, "report", spec, "--out", name], check=True, capture_output=True)
            subprocess.run([jmak, "verify", name], check=True, stdout=subprocess.DEVNULL)
            faults = sorted({fault for width in (1100, 360) for fault in faults_of(browser, Path(name), width)})
            print(f"{spec.name}: {'FAILED' if faults else 'ok'}", *faults, sep="\n  ")
            failed |= bool(faults)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
