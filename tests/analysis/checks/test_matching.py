import numpy as np
import pandas as pd
import pytest

import fusion_core as fc
from fusion_core.analysis.checks.matching import Matching
from tests import planted


@pytest.fixture(scope="module")
def weighted():
    rng = np.random.default_rng(0)
    d1, d2 = (file.assign(w=rng.uniform(0.2, 3, len(file))) for file in planted.files(size=200)[:2])
    return d1, d2, fc.Study(d1, d2, weight="w")


def test_the_table_equals_a_loop_over_recipients(weighted):
    d1, d2, study = weighted
    d1, d2 = d1.assign(w=study.d1.weights), d2.assign(w=study.d2.weights)
    expected = pd.DataFrame(0.0, ["No", "Yes"], ["Not read", "Read"])
    for recipients, donors, donated in ((d1, d2, "christie"), (d2, d1, "library")):
        for person in recipients.to_dict("records"):
            pool = donors[(donors["age"] == person["age"]) & (donors["gender"] == person["gender"])]
            for answer, share in (pool.groupby(donated)["w"].sum() / pool["w"].sum()).items():
                cell = person | {donated: answer}
                expected.loc[cell["library"], cell["christie"]] += person["w"] * share
    found = Matching(study.coded).joint([study.position("library"), study.position("christie")])
    np.testing.assert_allclose(found, expected / expected.to_numpy().sum())


def test_matched_files_average_to_the_table(weighted):
    matching = Matching(weighted[2].coded)
    files = np.array(list(matching.iter_completed_codes(300)))
    both = np.average(((files[..., 2] == 1) & (files[..., 4] == 1)).mean(axis=0), weights=matching.rows.weights)
    assert files.min() == 0
    assert both == pytest.approx(matching.joint([2, 4])[1, 1], abs=0.004)


def test_an_empty_cell_drops_the_least_telling_question():
    d1 = pd.DataFrame({"noise": list("pq") * 20, "key": list("aabb") * 10, "own": list("xxyy") * 10})
    d2 = pd.DataFrame({"noise": list("pqr") * 20, "key": list("aaabbb") * 10, "other": list("uuuvvv") * 10})
    study = fc.Study(d1, d2, shared=["noise", "key"])
    np.testing.assert_allclose(Matching(study.coded).joint([2, 3]), [[0.5, 0], [0, 0.5]])
