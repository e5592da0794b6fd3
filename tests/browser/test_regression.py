import io

import pandas as pd
import pytest

from tests import planted


def test_a_regression_is_drawn_with_and_without_glue_and_takes_an_interaction(visitor):
    visitor.visit("Data")
    files = zip(("d1", "d2", "glue"), planted.files(size=500, glue_size=600), strict=True)
    renamed = ((slot, table.replace({"Read": "<b>x</b>"})) for slot, table in files)
    visitor.upload_all({slot: (f"{slot}.csv", table.to_csv(index=False).encode()) for slot, table in renamed})
    visitor.go_to("Fuse")
    visitor.fuse()
    visitor.go_to("Results")
    visitor.click("Regression", role="tab")
    visitor.sees("times the odds of “library: Yes”")
    visitor.sees("christie: <b>x</b>")
    visitor.choose("Interactions", "age × christie")
    visitor.page.keyboard.press("Escape")
    visitor.sees("each × term multiplies")
    table = pd.read_csv(io.BytesIO(visitor.download("Download this table"))).dropna(subset="against")
    drawn = {trace["name"]: trace["x"] for trace in visitor.traces("regression") if trace["mode"] == "markers"}
    assert list(drawn) == ["With glue", "Without glue"]
    assert table["interaction"].sum() == 4
    assert table.loc[table["fit"] == "With glue", "estimable"].all()
    estimated = table.loc[table["estimable"], "odds_ratio"].tolist()  # without glue, a completed file can separate
    assert [*drawn["With glue"], *drawn["Without glue"]] == pytest.approx(estimated, rel=1e-4)
    visitor.click("Pin to the report")
    visitor.sees("Unpin from the report")
