"""Five visitors fit at once in real Chromium, on a loopback server, while a sixth keeps changing page.

Each round has new visitors, and waits for their memory to come back, so the whole takes a quarter of an hour.
"""

import shutil
import tempfile
import time
from pathlib import Path
from statistics import median

import numpy as np
import psutil
from playwright.sync_api import expect, sync_playwright

import fusion_core as fc
from fusion_core.demos import DEMOS
from fusion_core.project.folder import ProjectFolder
from fusion_core.workspace.registry import LEFT_SECONDS
from tests.browser.harness import FIT_TIMEOUT_MS, Server, Visitor

VISITORS, ROUNDS = 5, 3
QUIET_SECONDS = 30


def _page_seconds(visitor: Visitor) -> float:
    start = time.perf_counter()
    visitor.go_to("Data")
    visitor.go_to("Split test")
    return (time.perf_counter() - start) / 2


def _round(visitors: list[Visitor], bystander: Visitor) -> list[float]:
    for visitor in visitors:
        visitor.visit()
    for visitor in visitors:
        visitor.page.locator(".st-key-demo_books button").click()
    waits: list[float] = []
    while len(waits) < 200 and not all(visitor.chart("heatmap").count() for visitor in visitors):
        waits.append(_page_seconds(bystander))
    for visitor in visitors:
        expect(visitor.chart("heatmap")).to_be_visible(timeout=FIT_TIMEOUT_MS)
    return waits


def main() -> None:
    alone = fc.fuse(fc.Study(*DEMOS["books"].surveys())).posterior.phi
    expect.set_options(timeout=60_000)
    with tempfile.TemporaryDirectory() as name, Server(Path(name)) as server, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        bystander, process = Visitor(browser, server), psutil.Process(server.process.pid)

        def megabytes(after_seconds: int = 0) -> str:
            bystander.page.wait_for_timeout(1000 * after_seconds)
            return f"{process.memory_info().rss / 1e6:.0f} MB"

        bystander.visit()
        bystander.run_demo("books")  # loads the libraries and kernels that any fit needs
        idle = median(_page_seconds(bystander) for _ in range(3))
        print(f"after one fit: {megabytes()}, and {megabytes(QUIET_SECONDS)} when quiet; a page takes {idle:.2f} s")
        for number in range(1, ROUNDS + 1):
            earlier = set(Path(name, "work").iterdir())
            visitors = [Visitor(browser, server) for _ in range(VISITORS)]
            waits = _round(visitors, bystander)
            fits = [ProjectFolder(path).open().fits["main"] for path in set(Path(name, "work").iterdir()) - earlier]
            right = sum(np.array_equal(fit.posterior.phi, alone) for fit in fits)
            print(f"round {number}: {right} of {VISITORS} fits equal a lone one")
            print(f"  a page takes {median(waits):.2f} s, at worst {max(waits):.2f}")
            print(f"  {megabytes()} at once, and {megabytes(QUIET_SECONDS)} when quiet")
            for visitor in visitors:
                visitor.context.close()
            print(f"  {megabytes(LEFT_SECONDS + 2 * QUIET_SECONDS)} after they have left")


if __name__ == "__main__":
    main()
