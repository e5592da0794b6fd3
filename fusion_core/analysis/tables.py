"""The labelled tables behind the heatmaps, the profile plot and the bars."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import product

import numpy as np
import pandas as pd

from fusion_core.analysis.overview import question_labels
from fusion_core.errors import InputError
from fusion_core.fusion import Fit
from fusion_core.study import Study

Answer = tuple[str, str]
"""A question's name and one of its answers."""

Truth = Callable[[str, list[str]], pd.DataFrame]
"""Takes a target and the questions given; returns a column for each, and ``truth``."""

THIN_BASE = 30
"""An estimate is marked when fewer glue respondents than this stand behind it."""

INTERVAL = "95% interval"
BOUNDS = "Fréchet bounds: the estimate rests on an assumption"

_MOST_LINES = 30
_MOST_LINES_WITH_EVERY_ANSWER = 13
_NEGATIVE = re.compile(r"(no|not|non|none|never|false|n|0|unselected|unchecked)\b|\w+n['’]t\b", re.IGNORECASE)


def every_answer(study: Study, questions: Iterable[str]) -> list[Answer]:
    """All the answers to these questions, in order."""
    return [(name, level) for name in questions for level in study.question(name).levels]


def answer_labels(study: Study) -> dict[Answer, str]:
    """A label for each answer to each question."""
    labels = question_labels(study)
    return {(name, level): f"{labels[name]}: {level}" for name, level in every_answer(study, labels)}


def is_negative(answer: str) -> bool:
    """Whether an answer reads as a "no"."""
    return _NEGATIVE.match(answer) is not None


def featured_answer(study: Study, question: str) -> str:
    """The answer that a reader most likely wants: the end of the scale away from a "no", else the commonest."""
    levels = study.question(question).levels
    positive = [level for level in levels if not is_negative(level)]
    if 0 < len(positive) < len(levels):
        return positive[-1] if positive[-1] == levels[-1] else positive[0]
    return levels[int(np.argmax(study.shares(question)))]


def opening_answers(study: Study, questions: Sequence[str]) -> list[Answer]:
    """The answers to show before the user chooses: one of each pair, and all of a longer list if there is room."""
    featured = [(name, featured_answer(study, name)) for name in questions[:_MOST_LINES]]
    full = []
    for name, answer in featured:
        full += every_answer(study, [name]) if len(study.question(name).levels) > 2 else [(name, answer)]
    return full if len(full) <= _MOST_LINES_WITH_EVERY_ANSWER else featured


def _layers(answers: Iterable[Answer]) -> list[dict[str, str]]:
    """Split answers into as few groups as hold one answer per question, which is what `Fit.grid` takes."""
    layers: dict[int, dict[str, str]] = defaultdict(dict)
    depth: dict[str, int] = defaultdict(int)
    for question, answer in dict.fromkeys(answers):
        layers[depth[question]][question] = answer
        depth[question] += 1
    return list(layers.values())


def _overall(fit: Fit, question: str) -> np.ndarray:
    """A question's shares in the surveys, weighted only if the fit is, or the weights would pass for a lift."""
    study = fit.study
    if fit.settings.method != "paper":
        return study.shares(question)
    position = study.position(question)
    return study.coded.reweighted(lambda _, rows: (rows.weights > 0).astype(float)).survey_shares(position)


def with_beliefs(table: pd.DataFrame, fit: Fit, rows: pd.Series | None = None) -> pd.DataFrame:
    """If a fit has beliefs, add ``rests_on_belief`` and ``beliefs``, which names them, for all rows or just these."""
    if not fit.study.beliefs:
        return table
    rests = np.full(len(table), True) if rows is None else rows.to_numpy()
    described = "; ".join(belief.describe() for belief in fit.study.beliefs)
    return table.assign(rests_on_belief=rests, beliefs=np.where(rests, described, ""))


def crosstab(fit: Fit, targets: Sequence[Answer], audiences: Sequence[Answer], by: str | None = None) -> pd.DataFrame:
    """P(target | audience, segment) for every target against every audience, in the order given.

    Returns the columns of `Fit.grid`, with ``segment`` empty when ``by`` is None, and adds ``target_label``,
    ``audience_label``, ``overall`` (the target's share in its own survey) and ``thin``. Where no glue links a pair,
    the model's interval is falsely narrow, so ``lower`` and ``upper`` are the Fréchet bounds; ``range`` says which.
    """
    if not targets or not audiences:
        raise InputError("The table has no rows or no columns. Choose at least one answer for each.")
    study = fit.study
    grids = [fit.grid(*pair, by=by) for pair in product(_layers(targets), _layers(audiences))]
    table = pd.concat(grids, ignore_index=True)
    table["segment"] = table["segment"].astype(str) if by else ""
    row_targets = list(zip(table["target"], table["target_answer"], strict=True))
    row_audiences = list(zip(table["audience"], table["audience_answer"], strict=True))
    labels = answer_labels(study)
    overall = {(name, level): _overall(fit, name)[study.question(name).code(level)] for name, level in targets}
    table["target_label"] = [labels[target] for target in row_targets]
    table["audience_label"] = [labels[audience] for audience in row_audiences]
    table["overall"] = [overall[target] for target in row_targets]
    table["thin"] = table["glue_base"] < THIN_BASE
    for end in ("lower", "upper"):
        table[end] = table[end].where(table["identified"], table[f"bound_{end}"])
    table.insert(list(table.columns).index("upper") + 1, "range", np.where(table["identified"], INTERVAL, BOUNDS))
    segments = study.question(by).levels if by else [""]
    order = np.lexsort(
        (
            [audiences.index(audience) for audience in row_audiences],
            [targets.index(target) for target in row_targets],
            [segments.index(segment) for segment in table["segment"]],
        )
    )
    return with_beliefs(table.iloc[order].reset_index(drop=True), fit)


def clearest_lift(table: pd.DataFrame) -> pd.Series | None:
    """The row of a `crosstab` whose interval stands furthest above the target's overall share, if any does.

    Cells that the glue never saw, or barely saw, do not compete.
    """
    margin = (table["lower"] - table["overall"])[table["identified"] & ~table["thin"]]
    return table.iloc[table.index.get_indexer([margin.idxmax()])[0]] if (margin > 0).any() else None


def empty_audiences(table: pd.DataFrame) -> list[str]:
    """The audiences of a `crosstab` that no respondent is in."""
    empty = table[table["base"] == 0].drop_duplicates(["audience_label", "segment"])
    pairs = zip(empty["audience_label"], empty["segment"], strict=True)
    return [f"{audience} in {segment}" if segment else audience for audience, segment in pairs]


def with_truth(table: pd.DataFrame, truth: Truth | None, by: str | None) -> pd.DataFrame:
    """A `crosstab` with each cell's true value in ``truth``, if the truth is known."""
    if truth is None:
        return table
    known: dict[tuple[str, str], dict[tuple[str, ...], float]] = {}
    values = []
    for row in table.to_dict("records"):
        target, audience = row["target"], row["audience"]
        given = [audience, by] if by else [audience]
        if (target, audience) not in known:
            rows = truth(target, given)
            cells = rows[[target, *given]].astype(str).itertuples(index=False, name=None)
            known[target, audience] = dict(zip(cells, rows["truth"], strict=True))
        cell = (row["target_answer"], row["audience_answer"], row["segment"])[: len(given) + 1]
        values.append(known[target, audience].get(cell, np.nan))
    return table.assign(truth=values)


def comparison(
    fits: Mapping[str, Fit],
    target: Answer,
    audiences: Sequence[Answer],
    by: str | None = None,
    truth: Truth | None = None,
) -> pd.DataFrame:
    """One target's `crosstab` under each named fit, stacked, with a ``fit`` column, and ``truth`` where it is known."""
    tables = [crosstab(fit, [target], audiences, by).assign(fit=name) for name, fit in fits.items()]
    return with_truth(pd.concat(tables, ignore_index=True), truth, by)


def extremes(table: pd.DataFrame) -> tuple[pd.Series, pd.Series] | None:
    """The lowest and highest rows of a `comparison` under its first fit, among those with people and glue."""
    rows = table[(table["fit"] == table["fit"].iloc[0]) & (table["base"] > 0) & table["identified"]]
    rows = rows.sort_values("estimate")
    return (rows.iloc[0], rows.iloc[-1]) if len(rows) else None


def assumed(table: pd.DataFrame) -> pd.DataFrame:
    """The rows of a `crosstab` that have respondents, and no glue to link their questions."""
    return table[~table["identified"] & (table["base"] > 0)]


def mean_bound_width(table: pd.DataFrame) -> float:
    """How far apart the bounds of a `crosstab` are on average, in points."""
    rows = assumed(table)
    return 100 * float((rows["bound_upper"] - rows["bound_lower"]).mean())
