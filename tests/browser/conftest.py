import os
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.harness import Server, Visitor


@pytest.fixture(scope="package")
def browser():
    with sync_playwright() as playwright:
        found = [shutil.which("chromium"), shutil.which("chromium-browser"), playwright.chromium.executable_path]
        path = next((path for path in found if path and Path(path).exists()), None)
        if path is None:
            stop = pytest.fail if os.environ.get("GLUEFUSE_REQUIRE_BROWSER") == "1" else pytest.skip
            stop("Chromium is not installed: use your package manager, or `playwright install chromium`.")
        expect.set_options(timeout=30_000)
        chromium = playwright.chromium.launch(executable_path=path)
        yield chromium
        chromium.close()


@pytest.fixture(scope="package")
def server(browser, tmp_path_factory):
    with Server(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.fixture
def fresh_server(browser, tmp_path):
    with Server(tmp_path) as running:
        yield running


@pytest.fixture
def new_visitor(browser, request):
    """Makes visitors. Afterwards none may have asked another host for anything, or caused a traceback."""
    visitors = []

    def make(server=None, **size):
        server = server or request.getfixturevalue("server")
        visitors.append((Visitor(browser, server, **size), server.log.stat().st_size))
        return visitors[-1][0]

    yield make
    for visitor, _ in visitors:
        visitor.context.close()
    for visitor, logged_before in visitors:
        assert visitor.outside_requests == []
        assert "Traceback" not in visitor.server.log.read_bytes()[logged_before:].decode()


@pytest.fixture
def visitor(new_visitor):
    return new_visitor()
