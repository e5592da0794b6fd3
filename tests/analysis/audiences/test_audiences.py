import json
from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest

import fusion_core as fc
from fusion_core.analysis.audiences import reach
from fusion_core.analysis.audiences.profiles import audience_profile, audience_size, compare_audiences
from fusion_core.analysis.audiences.rules import all_of, answer, any_of, describe, from_rules, none_of
from fusion_core.analysis.tables.media_crosstab import media_crosstab
from fusion_core.study.answers import every_answer
from tests import planted

READERS, BORROWERS = answer("christie", "Read"), answer("library", "Yes")
TANGLED = any_of(
    all_of(READERS, answer("age", "55+")),
    all_of(none_of(READERS), BORROWERS),
    all_of(answer("age", "18-34", "55+"), answer("hours", "5+"), none_of(BORROWERS)),
)
CHANNELS = [("library", "Yes"), ("online", "Yes"), ("hours", "5+"), ("hours", "2-4"), ("gender", "Male")]


@pytest.fixture(scope="module")
def fit():
    return fc.fuse(planted.study(), method="bagged", glue="append", **planted.QUICK)


@pytest.fixture(scope="module")
def unglued():
    return fc.fuse(planted.study(), glue="ignore", **planted.QUICK)


def meets(audience, people):
    if "question" in audience:
        return people[audience["question"]].isin(audience["answers"]).to_numpy()
    if "not" in audience:
        return ~meets(audience["not"], people)
    ((join, parts),) = audience.items()
    found = np.array([meets(part, people) for part in parts]).reshape(len(parts), len(people))
    return found.all(axis=0) if join == "and" else found.any(axis=0)


@pytest.fixture(scope="module")
def brute(fit):
    """Draws of P(target | audience), by summing the whole joint table."""
    questions = fit.study.questions
    cells = pd.DataFrame(product(*(q.levels for q in questions)), columns=[q.name for q in questions])
    codes = np.array(list(product(*(range(len(q.levels)) for q in questions))))
    joint = (fit.posterior.likelihood(range(len(questions)), codes) * fit.posterior.class_shares[:, None]).sum(axis=2)

    def draws(target, audience=None):
        inside = meets(audience or all_of(), cells)
        return joint[:, inside & meets(target, cells)].sum(axis=1) / joint[:, inside].sum(axis=1)

    return draws


def agrees(row, draws, estimate="estimate"):
    expected = [draws.mean(), *np.quantile(draws, [0.025, 0.975])]
    return [row[estimate], row["lower"], row["upper"]] == pytest.approx(expected, abs=1e-5)


def random_audience(rng, study, depth=3):
    if depth == 0 or rng.random() < 0.15:
        question = study.questions[rng.integers(len(study.questions))]
        return answer(question.name, *map(str, rng.choice(question.levels, rng.integers(1, 3))))
    parts = [random_audience(rng, study, depth - 1) for _ in range(rng.integers(1, 4))]
    return (all_of, any_of, none_of)[rng.integers(3)](*parts)


def test_random_audiences_have_the_size_of_their_cells_in_the_joint_table(fit, brute):
    rng = np.random.default_rng(0)
    for _ in range(60):
        audience = json.loads(json.dumps(random_audience(rng, fit.study)))
        assert agrees(audience_size(fit, audience), brute(audience))


def test_a_profile_agrees_with_the_joint_table(fit, brute):
    for row in audience_profile(fit, TANGLED, population=2e6).to_dict("records"):
        target = answer(row["question"], row["answer"])
        assert agrees(row, brute(target, TANGLED))
        assert row["index"] == pytest.approx(100 * brute(target, TANGLED).mean() / brute(target).mean(), rel=1e-4)
        assert row["thousands"] == pytest.approx(2000 * brute(all_of(target, TANGLED)).mean(), rel=1e-4)


def test_bases_count_real_respondents(fit):
    _, d2, glue = planted.files()
    row = audience_profile(fit, READERS, [("library", "Yes")]).iloc[0]
    in_glue = meets(READERS, glue).sum()
    assert (row["base"], row["glue_base"]) == (meets(READERS, d2).sum() + in_glue, in_glue)
    assert audience_size(fit, TANGLED)["base"] == meets(TANGLED, glue).sum()


def test_overlapping_audiences_are_compared_draw_by_draw(fit, brute):
    for row in compare_audiences(fit, TANGLED, READERS, CHANNELS).to_dict("records"):
        target = answer(row["question"], row["answer"])
        gap = brute(target, TANGLED) - brute(target, READERS)
        assert agrees(row, gap, "difference")
        assert row["chance"] == pytest.approx((gap > 0).mean())
    assert (compare_audiences(fit, READERS, none_of(none_of(READERS)))["chance"] == 0.5).all()


@pytest.mark.parametrize("k", [1, 2, 3, 5])
@pytest.mark.parametrize("exact", [True, False])
def test_the_best_set_is_the_best_of_all_sets(fit, brute, monkeypatch, k, exact):
    monkeypatch.setattr(reach, "_MOST_EVALUATIONS", 1000 * exact)
    every = {s: brute(any_of(*(answer(*c) for c in s)), TANGLED) for s in combinations(CHANNELS, k)}
    winner = max(every, key=lambda channels: every[channels].mean())
    best = reach.best_set(fit, TANGLED, CHANNELS, k)
    assert (set(best.channels), best.exact) == (set(winner), exact or k in (1, 5))
    assert agrees(best.curve.iloc[-1], every[winner])
    assert agrees(reach.reach_curve(fit, TANGLED, winner).iloc[-1], every[winner])


def test_channels_rank_by_reach_or_by_index(fit):
    for by, column in (("reach", "estimate"), ("index", "index")):
        assert reach.rank_channels(fit, READERS, CHANNELS, by)[column].is_monotonic_decreasing


def test_without_glue_bounds_hold_the_truth_and_nothing_is_claimed(unglued):
    people = planted.PEOPLE
    for audience in (READERS, all_of(READERS, BORROWERS), TANGLED):
        for row in audience_profile(unglued, audience).query("not identified").to_dict("records"):
            truth = (people[row["question"]] == row["answer"])[meets(audience, people)].mean()
            assert row["lower"] - 0.04 <= truth <= row["upper"] + 0.04
            assert row["differs"] == 0
    size = audience_size(unglued, all_of(READERS, BORROWERS))
    assert not size["identified"]
    allowed = fc.bounds(unglued.study, "christie", "library").set_index(["christie", "library"]).loc["Read", "Yes"]
    assert (size["lower"], size["upper"]) == pytest.approx(tuple(allowed))
    size = audience_size(unglued, all_of(READERS, none_of(answer("library", "No"))))
    assert (size["lower"], size["upper"]) == pytest.approx((0, audience_size(unglued, READERS)["estimate"]))
    assert compare_audiences(unglued, READERS, all_of(), [("library", "Yes")])["chance"].isna().all()


def test_figures_name_the_beliefs_that_they_rest_on():
    belief = fc.Belief(target={"library": "Yes"}, given={"christie": "Read"}, probability=0.6, respondents=500)
    fit = fc.fuse(planted.study(size=300, glue_size=100).supposing([belief]), glue="ignore", **planted.QUICK)
    assert audience_size(fit, READERS)["beliefs"] == belief.describe()
    assert reach.best_set(fit, READERS, CHANNELS, 2).curve["rests_on_belief"].all()
    assert media_crosstab(fit, ["library"], ["age"])["rests_on_belief"].all()


@pytest.mark.parametrize(
    ("audience", "message"),
    [
        (all_of(READERS, none_of(READERS)), "contradict"),
        (none_of(answer("age", "18-34", "35-54", "55+")), "contradict"),
        (answer("shoe", "9"), "not a question"),
        (answer("age", "9"), "9"),
        ({"question": "age", "answers": "55+"}, "not an audience"),
        ({"and": [], "or": []}, "not an audience"),
    ],
)
def test_bad_audiences_are_explained(fit, audience, message):
    with pytest.raises(fc.InputError, match=message):
        audience_profile(fit, audience)


def test_rules_read_as_an_analyst_would_say_them(fit):
    rules = [("all", [("age", "18-34"), ("age", "55+"), ("christie", "Read")]), ("any", []), ("none", CHANNELS[:2])]
    assert describe(fit.study, from_rules(rules)) == (
        "(“age: 18-34 or 55+” AND “christie: Read”) AND NOT (“library: Yes” OR “online: Yes”)"
    )


def test_the_crosstab_agrees_with_the_joint_table(fit, brute):
    table = media_crosstab(fit, ["library", "age"], ["hours", "age"], population=5e6)
    assert len(table) == len(every_answer(fit.study, ["library", "age"])) * 7
    for row in table.to_dict("records"):
        down = answer(row["row_question"], row["row_answer"])
        across = all_of() if row["is_total"] else answer(row["column_question"], row["column_answer"])
        assert agrees(row, brute(down, across), "column_share")
        assert row["row_share"] == pytest.approx(brute(across, down).mean(), abs=1e-5)
        assert row["index"] == pytest.approx(100 * brute(down, across).mean() / brute(down).mean(), abs=1e-2)
        assert row["thousands"] == pytest.approx(5000 * brute(all_of(down, across)).mean(), abs=1e-2)
        low, high = np.quantile(brute(down, across) - brute(down), [0.025, 0.975])
        assert row["differs"] == (int(low > 0) - int(high < 0)) * (row["row_question"] != row["column_question"])


def test_the_crosstab_counts_real_people_and_marks_nothing_without_glue(fit, unglued):
    _, d2, glue = planted.files()
    cell = media_crosstab(fit, ["library"], ["christie"]).query("column_answer == 'Read'").iloc[0]
    in_glue = meets(READERS, glue).sum()
    assert (cell["base"], cell["glue_base"], cell["thin"]) == (meets(READERS, d2).sum() + in_glue, in_glue, False)
    cells = media_crosstab(unglued, ["library"], ["christie"]).query("not is_total")
    bounds = unglued.probability("library", "christie").sort_values("library", kind="stable")
    assert not cells["differs"].any()
    assert cells["lower"].tolist() == pytest.approx(bounds["bound_lower"].tolist())
    with pytest.raises(fc.InputError, match="population"):
        media_crosstab(fit, ["library"], ["christie"], population=-1)


@pytest.mark.parametrize(
    ("audience", "channels", "unasked"),
    [
        (("christie", "Read"), [("library", "Yes"), ("online", "Yes")], "online"),
        (("library", "Yes"), [("christie", "Read"), ("hours", "5+")], "hours"),
    ],
)
def test_a_set_reaches_at_least_as_many_as_the_channel_that_the_glue_saw(audience, channels, unasked):
    d1, d2, glue = planted.files()
    fit = fc.fuse(fc.Study(d1, d2, glue.drop(columns=unasked)), glue="append", **planted.QUICK)
    alone, both = (reach.reach_curve(fit, answer(*audience), channels[:count]).iloc[-1] for count in (1, 2))
    people = planted.PEOPLE[planted.PEOPLE[audience[0]] == audience[1]]
    truth = np.any([people[name] == level for name, level in channels], axis=0).mean()
    assert (alone["identified"], both["identified"]) == (True, False)
    assert alone["estimate"] - 0.005 < both["lower"] < truth <= both["upper"]
