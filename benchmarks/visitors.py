"""Five visitors fit at once in real Chromium, on a loopback server, while a sixth keeps changing page."""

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
from fusion_core.output.project.folder import ProjectFolder
from tests.browser.harness import FIT_TIMEOUT_MS, Server, Visitor

VISITORS, ROUNDS = 5, 3


def _page_seconds(visitor: Visitor) -> float:
    start = time.perf_counter()
    visitor.go_to("Data")
    visitor.go_to("Split test")
    return (time.perf_counter() - start) / 2


def _round(visitors: list[Visitor], bystander: Visitor) -> list[float]:
    for visitor in visitors:
        visitor.go_to("Home")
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
        browser, process = (
            playwright.chromium.launch(executable_path=shutil.which("chromium")),
            psutil.Process(server.process.pid),
        )
        bystander, *visitors = everyone = [Visitor(browser, server) for _ in range(VISITORS + 1)]
        for visitor in everyone:
            visitor.visit()
        visitors[0].run_demo("books")
        idle = median(_page_seconds(bystander) for _ in range(3))
        print(f"after one fit: {process.memory_info().rss / 1e6:.0f} MB; a page takes {idle:.2f} s")
        for number in range(ROUNDS):
            waits = _round(visitors, bystander)
            fits = [ProjectFolder(path).open().fits["main"] for path in Path(name, "work").iterdir()]
            right = sum(np.array_equal(fit.posterior.phi, alone) for fit in fits)
            print(
                f"round {number + 1}: {right} of {VISITORS} fits equal a lone one; a page takes {median(waits):.2f} s, "
                f"at worst {max(waits):.2f}; {process.memory_info().rss / 1e6:.0f} MB afterwards"
            )


if __name__ == "__main__":
    main()
