import io
import json
from html import unescape

import pytest

import fusion_core as fc
from fusion_core.analysis.audiences.rules import all_of, answer
from fusion_core.analysis.tables.findings import top_findings
from fusion_core.output.pins import draw_pin
from fusion_core.output.report.writer import write_report
from tests import planted

LIBRARY, ONLINE, READ = ["library", "Yes"], ["online", "Yes"], ["christie", "Read"]
EVERYONE = {"name": "All", "audience": all_of(), "answers": [LIBRARY, ONLINE]}
PINS = [
    {"kind": "heatmap", "targets": [LIBRARY], "audiences": [READ], "by": "age"},
    {"kind": "profile", "target": LIBRARY, "audiences": [READ], "by": "age"},
    {"kind": "bars", "target": LIBRARY, "audiences": [READ]},
    {"kind": "alternatives", "target": LIBRARY, "audiences": [READ]},
    {"kind": "indices", "rows": ["library"], "columns": ["hours"]},
    {
        "kind": "regression",
        "outcome": LIBRARY,
        "predictors": ["christie", "age"],
        "interactions": [["christie", "age"]],
    },
    {"kind": "audience_profile", **EVERYONE},
    {"kind": "channels", "by": "index", **EVERYONE},
    {"kind": "reach", "k": 1, **EVERYONE},
    {"kind": "two_audiences", "other": all_of(), "other_name": "All again", **EVERYONE},
]


@pytest.fixture(scope="module")
def fit():
    return fc.fuse(planted.study(), chains=8)


def text_of(fit, **options):
    write_report(fit, file := io.BytesIO(), **options)
    return unescape(file.getvalue().decode().partition("<script>")[0])


@pytest.mark.parametrize("pin", PINS, ids=lambda pin: pin["kind"])
def test_every_kind_of_pin_draws_from_json(fit, pin):
    chart = draw_pin(json.loads(json.dumps(pin)), fit)
    assert chart.figure.data
    assert "{" not in chart.title


def test_a_pinned_set_of_channels_without_glue_says_that_its_choice_is_an_assumption():
    pin = {"kind": "reach", "k": 1, **EVERYONE, "audience": answer("christie", "Read")}
    fit = fc.fuse(planted.study(), glue="ignore", **planted.QUICK)
    assert "Which set is best rests on an assumption" in draw_pin(pin, fit).caption


def test_a_pin_shows_the_fits_own_number(fit):
    estimate = fit.probability("library", {"christie": "Read"})["estimate"].iloc[-1]
    assert f"{estimate:.1%}" in draw_pin(PINS[2], fit).figure.to_json()


def test_the_report_has_every_part_and_explains_a_pin_that_no_longer_fits(fit):
    text = text_of(fit, pins=[PINS[1], PINS[2] | {"target": ["library", "Maybe"]}], title="Launch")
    wanted = ["<h1>Launch", top_findings(fit)["sentence"][0], "“library: Yes” among “christie: Read”, by age"]
    wanted += [
        "has no answer 'Maybe'",
        fc.check_glue(fit.study).verdict,
        "widest gap",
        f"gluefuse {fit.version}",
        "Seed 0",
    ]
    assert [part for part in wanted if part not in text] == []


def test_a_report_without_glue_says_what_it_rests_on():
    belief = fc.Belief({"library": "Yes"}, {"christie": "Read"}, probability=0.6, respondents=500)
    text = text_of(fc.fuse(fc.Study(*planted.files()[:2], beliefs=[belief]), chains=4))
    for part in ("No glue was used", "rest on what you supposed", "There was no glue", "has not settled"):
        assert part in text


def test_the_trust_section_has_the_surveys_own_figures_and_the_strong_lifts(fit):
    section = text_of(fit).partition("Can this be trusted?")[2]
    for words in ("own totals", "two surveys are pooled", "match its own crosstabs", "of their true size"):
        assert words in section
