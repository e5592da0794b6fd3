"""The split test: cut one complete survey into D1, D2 and glue, fuse them, and compare with the whole."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from fusion_core.analysis.checks import scoring
from fusion_core.analysis.checks.matching import Matching
from fusion_core.analysis.checks.trust import FUSED, MATCHING, NO_GLUE
from fusion_core.cells.people import completed_codes
from fusion_core.errors import InputError, listed, whole_number
from fusion_core.fitting.run import fuse, refit_without_glue
from fusion_core.model.running import Progress, part_of
from fusion_core.study.answers import answer_labels
from fusion_core.study.coded import Rows
from fusion_core.study.lining_up import ASKED_IN, as_survey, refuse_two_roles
from fusion_core.study.roles import Columns, propose_roles
from fusion_core.study.study import Study
from fusion_core.study.weights import read_weights
from fusion_core.surveys.survey import Survey

SMALLEST_PART = 50
_SEGMENTS = 2
_MOST_PAIRS = 60
_FILES = 10
_OPENING_QUESTIONS = 4


@dataclass(frozen=True, eq=False)
class Split:
    """A study cut from one survey, and that survey in the order D1, D2, glue."""

    study: Study
    whole: pd.DataFrame
    weight: str | None


@dataclass(frozen=True, eq=False)
class SplitTest:
    """What a split test found.

    Attributes
    ----------
    scores
        A row per ``method``: the figures of `scoring.score_fit`, then ``hellinger`` and ``misplaced``, which are
        means over the joint tables of `segments`, one B and one B'.
    cells
        A row per ``method``, ``target_label`` and ``audience_label``, with the columns of `scoring.compare`.
    sizes
        The respondents in D1, D2 and the glue.
    """

    scores: pd.DataFrame
    cells: pd.DataFrame
    segments: list[str]
    sizes: list[int]
    notes: list[str]


def usable_questions(survey: Survey) -> list[str]:
    """The columns that could take a role."""
    usable = propose_roles(survey, Survey(pd.DataFrame())).only_d1
    if len(usable) < 3:
        raise InputError(
            f"A split test needs three questions with a short list of answers, and {survey.name} has {len(usable)}. "
            "Upload a survey with more, or band its numbers."
        )
    return usable


def opening_roles(questions: Sequence[str]) -> dict[str, list[str]]:
    """Roles to start from: the first few questions shared, and the next few to each survey."""
    each = min(_OPENING_QUESTIONS, len(questions) // 3)
    return {role: list(questions[number * each : (number + 1) * each]) for number, role in enumerate(ASKED_IN)}


def largest_glue(survey: Survey) -> int:
    """The most people that the glue can take and still leave two surveys."""
    if len(survey.data) < 3 * SMALLEST_PART:
        raise InputError(
            f"A split test needs {3 * SMALLEST_PART} respondents, and {survey.name} has {len(survey.data):,}. "
            "Upload a larger survey."
        )
    return len(survey.data) - 2 * SMALLEST_PART


def split_survey(
    survey: Survey | pd.DataFrame,
    *,
    shared: Sequence[str],
    only_d1: Sequence[str],
    only_d2: Sequence[str],
    glue_size: int,
    weight: str | None = None,
    seed: int = 0,
) -> Split:
    """Deal the respondents at random: `glue_size` keep every question, and half of the rest go to each survey."""
    survey = as_survey(survey, "the survey")
    if not (shared and only_d1 and only_d2):
        raise InputError("A role is empty. Choose at least one shared question, and one for each survey.")
    weights = [] if weight is None else [weight]
    names = [*shared, *only_d1, *only_d2, *weights]
    refuse_two_roles(names)
    columns = Columns(survey)
    if absent := [name for name in names if columns.find(name) != name]:
        raise InputError(f"{survey.name} has no column {listed(absent)}. Choose from {listed(survey.data, 12)}.")
    if weight is not None:  # checked before the shuffle, so that a message names the file's own rows
        survey = replace(survey, data=survey.data[read_weights(survey, weight) > 0])
    if whole_number("The glue's size", glue_size, SMALLEST_PART) > largest_glue(survey):
        raise InputError(
            f"A glue of {glue_size:,} leaves too few people for two surveys. Choose at most {largest_glue(survey):,}."
        )
    order = np.random.default_rng(whole_number("seed", seed, 0)).permutation(len(survey.data))
    whole = survey.data[names].iloc[order].reset_index(drop=True)
    rest = len(whole) - glue_size

    def part(name: str, rows: slice, own: Sequence[str]) -> Survey:
        return replace(survey, name=name, data=whole.iloc[rows][[*shared, *own, *weights]].reset_index(drop=True))

    study = Study(
        part("the first part", slice(rest // 2), only_d1),
        part("the second part", slice(rest // 2, rest), only_d2),
        part("the glue", slice(rest, None), [*only_d1, *only_d2]),
        shared=shared,
        only_d1=only_d1,
        only_d2=only_d2,
        weight=weight,
    )
    return Split(study, whole, weight)


def run_split_test(split: Split, progress: Progress | None = None, **settings: Any) -> SplitTest:
    """Fuse a split with glue, without it and by exact matching, and score each. `settings` are keywords of `fuse`."""
    study, coded = split.study, split.study.coded
    fit = fuse(study, **settings, progress=part_of(progress, 0, 0.45))
    fits = {FUSED: fit, NO_GLUE: refit_without_glue(fit, part_of(progress, 0.45, 0.8), settings.get("executor"))}
    truth, matching = scoring.Population.of(study, split.whole, split.weight), Matching(coded)
    pairs, notes = _pairs(study, truth, fit.settings.seed)
    segments = list(coded.shared[:_SEGMENTS])
    tables = [[*segments, *pair] for pair in pairs]
    fused_people = truth.rows.answers[: len(matching.rows)]
    scores, cells = [], []
    for number, method in enumerate([*fits, MATCHING]):
        part_of(progress, 0.8, 1)(number / 3)
        if method in fits:
            estimator = scoring.fit_estimator(fits[method])
            files = list(completed_codes(fits[method], min(_FILES, fit.draws)))
        else:
            estimator = scoring.matching_estimator(matching)
            files = list(matching.iter_completed_codes(_FILES, fit.settings.seed))
        # Files for every method: a posterior draw would pay for noise that matching, which keeps real answers, avoids.
        weighted = (Rows(file, matching.rows.weights) for file in files)
        distances = [scoring.file_hellinger(file, truth, table) for file in weighted for table in tables]
        joint = {"hellinger": np.mean(distances), "misplaced": scoring.count_misplaced(files, fused_people, tables)}
        scores.append({"method": method, **scoring.score(estimator, truth, pairs, segments), **joint})
        cells += [_cells(study, estimator, truth, *pair).assign(method=method) for pair in pairs]
    return SplitTest(
        pd.DataFrame(scores),
        pd.concat(cells, ignore_index=True),
        study.shared[:_SEGMENTS],
        [len(sample) for sample in study.samples],
        fit.notes + notes,
    )


def _pairs(study: Study, truth: scoring.Population, seed: int) -> tuple[list[tuple[int, int]], list[str]]:
    """The pairs to score, and a note if that is not all of them."""
    coded = study.coded
    every = list(product(coded.only_d1, coded.only_d2))
    shuffled = (every[number] for number in np.random.default_rng(seed).permutation(len(every)))
    known = [pair for pair in shuffled if (truth.rows.answers[:, [*coded.shared[:_SEGMENTS], *pair]] >= 0).all(1).any()]
    if not known:
        raise InputError(
            f"Nobody answered {listed(study.shared[:_SEGMENTS])} and a question of each survey, so there is no truth "
            "to compare with. Put shared questions that everyone answered first."
        )
    pairs = sorted(known[:_MOST_PAIRS])
    note = f"The scores cover {len(pairs)} of the {len(every):,} pairs of questions, at random among those answered."
    return pairs, [note] if len(pairs) < len(every) else []


def _cells(
    study: Study, estimator: scoring.Estimator, truth: scoring.Population, target: int, audience: int
) -> pd.DataFrame:
    found = scoring.compare(estimator, truth, [audience, target])
    table, labels = pd.DataFrame({name: values.ravel() for name, values in found.items()}), answer_labels(study)
    for role, question in (("audience", study.questions[audience]), ("target", study.questions[target])):
        named = {code: labels[question.name, level] for code, level in enumerate(question.levels)}
        table.insert(0, f"{role}_label", table.pop(f"{role}_code").map(named))
    return table.dropna(subset=["target_label", "audience_label"])
