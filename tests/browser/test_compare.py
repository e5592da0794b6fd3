import io

import pandas as pd
from playwright.sync_api import expect

from tests.browser.harness import FIT_TIMEOUT_MS


def wait_for_queue(visitor):
    expect(visitor.sidebar.get_by_role("progressbar")).to_have_count(0, timeout=FIT_TIMEOUT_MS)
    visitor.settle()


def test_scenarios_are_compared_and_one_becomes_the_main_result(visitor):
    visitor.visit()
    visitor.run_demo("health")
    original = visitor.traces("heatmap")[0]["z"]
    visitor.go_to("What if")
    visitor.click("Your own")
    visitor.page.get_by_role("textbox", name="Name").fill("*Bare* <b>")
    visitor.choose("Use of the glue", "No glue")
    visitor.click("Run this scenario")
    visitor.sees("From “Original run” to “*Bare* <b>”", timeout=FIT_TIMEOUT_MS)
    visitor.click("Fewer respondents")
    visitor.sees("Glue of")
    wait_for_queue(visitor)
    assert len(visitor.ticks("scenario_intervals", "y")) == 5
    assert all("†" in text for row in visitor.traces("differences")[0]["text"] for text in row)
    with visitor.page.expect_download() as download:
        visitor.page.locator('[class*="st-key-download-changed_findings"] button').click()
    assert set(pd.read_csv(io.BytesIO(download.value.path().read_bytes()))["change"]) == {"vanishes"}

    visitor.click("Make main result")
    visitor.go_to("Results")
    visitor.sees("These results show the scenario “*Bare* <b>”")
    assert visitor.traces("heatmap")[0]["z"] != original
    visitor.click("Back to the original run")
    assert visitor.traces("heatmap")[0]["z"] == original
