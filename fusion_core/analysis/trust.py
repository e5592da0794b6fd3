"""A fit beside what the files say on their own, and beside other ways to fuse them."""

from collections.abc import Sequence
from statistics import NormalDist

import numpy as np
import pandas as pd

from fusion_core.analysis.matching import Matching, conditional
from fusion_core.analysis.overview import question_labels
from fusion_core.analysis.scoring import fit_estimator
from fusion_core.analysis.tables import Answer, crosstab
from fusion_core.coded import effective_size
from fusion_core.fusion import Fit
from fusion_core.study import Study

FUSED, GLUE_ALONE, NO_GLUE, MATCHING = "With glue", "Glue alone", "Without glue", "Exact matching"
_NEGLIGIBLE_GAP = 0.01


def margins(fit: Fit) -> pd.DataFrame:
    """Each answer's fused share beside its weighted share in each survey that asked it.

    Columns: ``question``, ``answer``, ``label``, ``slot`` ("d1" or "d2"), ``survey``, ``base``, ``observed``,
    ``estimate``, ``lower``, ``upper``, ``gap`` (fused minus observed) and ``agrees``. A gap agrees if it is under
    a point, or within the survey's sampling noise at 95% for the whole table at once.
    """
    study, estimator, labels, parts = fit.study, fit_estimator(fit), question_labels(fit.study), []
    for position, question in enumerate(study.questions):
        estimate, lower, upper = estimator([position])
        for slot, sample in (("d1", study.d1), ("d2", study.d2)):
            if (answered := sample.answered(position)).any():
                columns = {
                    "question": question.name,
                    "answer": question.levels,
                    "label": [f"{labels[question.name]}: {level}" for level in question.levels],
                    "slot": slot,
                    "survey": sample.name,
                    "base": int(answered.sum()),
                    "observed": study.shares(question.name, sample),
                    "estimate": estimate,
                    "lower": lower,
                    "upper": upper,
                    "variance": estimate * (1 - estimate) / effective_size(sample.weights[answered]),
                }
                parts.append(pd.DataFrame(columns))
    table = pd.concat(parts, ignore_index=True)
    noise = NormalDist().inv_cdf(1 - 0.025 / len(table)) * np.sqrt(table.pop("variance").clip(lower=0))
    gap = table["estimate"] - table["observed"]
    return table.assign(gap=gap, agrees=gap.abs() <= np.maximum(noise, _NEGLIGIBLE_GAP))


def widest_gap(table: pd.DataFrame) -> pd.Series:
    """The row of `margins` with the widest gap, among those that disagree if any does."""
    rows = table if table["agrees"].all() else table[~table["agrees"]]
    return rows.iloc[int(np.argmax(rows["gap"].abs()))]


def alternatives(
    fit: Fit, target: Answer, audiences: Sequence[Answer], without_glue: Fit | None = None
) -> pd.DataFrame:
    """P(target | audience) by each method that applies: the fit, the glue alone, no glue and exact matching.

    The target is a question of one survey's own, and the audiences are of the other's. Columns: ``method``,
    ``target_label``, ``audience_label``, ``estimate``, ``lower``, ``upper`` and ``base``. The glue alone is its
    weighted crosstab, with a Wilson interval. Where nobody saw both questions, the model's interval would be falsely
    narrow, so ``lower`` and ``upper`` are the Fréchet bounds and ``range`` says "bounds". Matching has no interval.
    """
    study, audiences = fit.study, list(dict.fromkeys(audiences))
    own = _modelled(fit, target, audiences)
    labels = own[["target_label", "audience_label"]]
    tables = {NO_GLUE if fit.settings.glue == "ignore" else FUSED: own}
    if study.glue is not None:
        tables[GLUE_ALONE] = labels.join(pd.DataFrame(_glue_alone(study, target, audience) for audience in audiences))
    if without_glue is not None:
        tables[NO_GLUE] = _modelled(without_glue, target, audiences)
    tables[MATCHING] = labels.join(_matched(study, target, audiences))
    table = pd.concat(tables, names=["method"]).reset_index(level="method").reset_index(drop=True)
    table.loc[table["base"] == 0, ["estimate", "lower", "upper"]] = np.nan
    return table


def _codes(study: Study, answer: Answer) -> tuple[int, int]:
    return study.position(answer[0]), study.question(answer[0]).code(answer[1])


def _modelled(fit: Fit, target: Answer, audiences: Sequence[Answer]) -> pd.DataFrame:
    table = crosstab(fit, [target], audiences)
    return table[["target_label", "audience_label", "estimate"]].assign(
        lower=table["lower"].where(table["identified"], table["bound_lower"]),
        upper=table["upper"].where(table["identified"], table["bound_upper"]),
        range=np.where(table["identified"], "interval", "bounds"),
        base=table["base"],
    )


def _glue_alone(study: Study, target: Answer, audience: Answer) -> dict[str, object]:
    assert study.glue is not None
    glue, (question, answer), (other, member) = study.glue, _codes(study, target), _codes(study, audience)
    inside = glue.answered(question) & (glue.answers[:, other] == member)
    if not inside.any():
        return {"range": "none", "base": 0}
    share = np.average(glue.answers[inside, question] == answer, weights=glue.weights[inside])
    pull = 1.96**2 / effective_size(glue.weights[inside])
    middle, half = (share + pull / 2) / (1 + pull), np.sqrt(pull * share * (1 - share) + pull**2 / 4) / (1 + pull)
    lower, upper = max(0, middle - half), min(1, middle + half)
    return {"estimate": share, "lower": lower, "upper": upper, "range": "interval", "base": int(inside.sum())}


def _matched(study: Study, target: Answer, audiences: Sequence[Answer]) -> pd.DataFrame:
    matching, (question, answer) = Matching(study.coded), _codes(study, target)
    members = [_codes(study, audience) for audience in audiences]
    shares = {other: conditional(matching.joint([other, question])) for other in dict(members)}
    rows = matching.rows
    return pd.DataFrame(
        {
            "estimate": shares[other][member, answer],
            "range": "none",
            "base": int((rows.answered(other) & (rows.answers[:, other] == member)).sum()),
        }
        for other, member in members
    )


def distances(table: pd.DataFrame) -> dict[str, float]:
    """How far each other method of `alternatives` lies from the first, on average over the audiences, in points."""
    estimates = table.pivot(index="audience_label", columns="method", values="estimate")
    first, *others = table["method"].unique()
    gaps = {method: 100 * (estimates[method] - estimates[first]).abs().mean() for method in others}
    return {method: float(gap) for method, gap in gaps.items() if not np.isnan(gap)}


def describe_margins(table: pd.DataFrame) -> str:
    """A table of `margins` in one sentence."""
    row = widest_gap(table)
    if row["agrees"]:
        return f"The fused shares match each survey's own: the widest gap is {100 * abs(row['gap']):.1f} points."
    return (
        f"The fused shares differ from a survey's own by more than chance: “{row['label']}” is "
        f"{row['estimate']:.1%} fused, and {row['observed']:.1%} in {row['survey']}."
    )
