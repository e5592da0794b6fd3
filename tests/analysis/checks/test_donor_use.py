import io

import numpy as np
import pandas as pd
import pytest

import fusion_core as fc
from fusion_core.analysis.checks.donors import donor_sentence, donor_use
from tests import planted


def test_the_figures_are_those_of_the_exported_file():
    d1, d2, glue = planted.files(size=600)
    fit = fc.fuse(fc.Study(d1, d2[:200], glue), method="anchored", **planted.QUICK)
    fc.write_respondents(fit, written := io.BytesIO(), kind="csv")
    uses = pd.read_csv(io.BytesIO(written.getvalue()))["donor_row"][:600].value_counts()
    use = donor_use(fit)
    row = use.iloc[0]
    assert (row["donors"], row["available"], row["used"], row["most_uses"]) == ("D2", 200, len(uses), uses.max())
    assert (row["warranted"], row["effective"]) == pytest.approx((3, 600**2 / np.square(uses).sum()))
    assert row["effective"] > 170  # independent draws would give 150
    assert "used evenly" in donor_sentence(use)
    assert "unevenly" in donor_sentence(use.assign(effective=20))


def test_a_method_without_donors_has_no_figures():
    assert donor_use(fc.fuse(planted.study(size=50), method="bagged", **planted.QUICK)) is None
