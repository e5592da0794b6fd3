import numpy as np
import pytest

import fusion_core as fc
from fusion_core.analysis.what_if.differences import changed_findings, compare, side_by_side
from tests import planted

TARGETS = [("library", "Yes"), ("library", "No")]
AUDIENCES = [("christie", "Read"), ("christie", "Not read"), ("hours", "2-4")]


@pytest.fixture(scope="module")
def fit():
    return fc.fuse(planted.study(), glue="append")


def changes(before, after):
    table = changed_findings(before, after, TARGETS, AUDIENCES[:1])
    return sorted(zip(table["change"], table["kind"], table["target_answer"], strict=True))


def test_another_seed_changes_no_finding_and_noise_has_the_size_of_its_differences(fit):
    others = [fc.fuse(fit.study, glue="append", seed=seed) for seed in range(1, 7)]
    tables = [compare(a, b, TARGETS[:1], AUDIENCES) for a, b in zip(others[::2], others[1::2], strict=True)]
    in_errors = np.concatenate([3 * table["difference"] / table["noise"] for table in tables])
    assert 0.4 < np.sqrt(np.mean(in_errors**2)) < 2
    assert all(changed_findings(fit, other, TARGETS, AUDIENCES).empty for other in others)


def test_a_planted_reversal_is_found_once(fit):
    d1, d2, glue = planted.files()
    glue["christie"] = glue["christie"].map({"Read": "Not read", "Not read": "Read"})
    flipped = fc.fuse(fc.Study(d1, d2, glue.drop(columns="hours")), glue="append")
    assert changes(fit, flipped) == [
        ("reverses", "above", "Yes"),
        ("reverses", "below", "No"),
        ("reverses", "best", "Yes"),
    ]
    row = compare(fit, flipped, TARGETS, AUDIENCES).iloc[0]
    ends = [f.probability("library", {"christie": "Read"}).set_index("library")["estimate"] for f in (fit, flipped)]
    assert row["difference"] == pytest.approx(ends[1]["Yes"] - ends[0]["Yes"], abs=1e-5)
    assert row["beyond_noise"]


def test_a_cell_without_glue_is_never_a_finding(fit):
    bare = fc.fuse(fit.study, glue="ignore")
    assert changes(fit, bare) == [
        ("vanishes", "above", "Yes"),
        ("vanishes", "below", "No"),
        ("vanishes", "best", "Yes"),
    ]
    assert {change for change, *_ in changes(bare, fit)} == {"appears"}
    assert changes(bare, fc.fuse(planted.study(seed=1), glue="ignore", **planted.QUICK)) == []
    row = side_by_side({"bare": bare}, [(TARGETS[0], AUDIENCES[0])]).iloc[0]
    assert (row["lower"], row["upper"]) == (row["bound_lower"], row["bound_upper"])


def test_an_answer_that_is_spelt_two_ways_is_one_row(fit):
    table = compare(fit, fit, [("library", "Yes"), ("Library", "YES")], AUDIENCES)
    assert table.equals(compare(fit, fit, TARGETS[:1], AUDIENCES))
