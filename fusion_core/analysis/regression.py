"""Logistic regression across the two surveys, fitted on each completed file and pooled."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from math import prod

import numpy as np
import pandas as pd

from fusion_core.analysis.overview import question_labels
from fusion_core.analysis.pooling import pool
from fusion_core.analysis.tables import Answer, answer_labels, opening_answers, with_beliefs
from fusion_core.errors import InputError
from fusion_core.fusion import Fit
from fusion_core.study import Study

FILES = 50
MOST_TERMS = 60
BASELINE = "Baseline (intercept)"

# An empty cell, or one whose people all give the same outcome, leaves no information in some direction. Under this
# ridge, the terms that such a direction touches get a variance far beyond any that data can give.
_RIDGE = 1e-8
_ENDLESS_VARIANCE = 1e4

Term = tuple[tuple[int, int], ...]
"""The (question, answer code) pairs that must all hold. The intercept has none."""


@dataclass(frozen=True)
class Model:
    """A regression in codes. `predictors` maps each question to its reference answer."""

    outcome: tuple[int, int]
    predictors: dict[int, int]
    terms: list[Term]


def specify(
    study: Study,
    outcome: Answer,
    predictors: Sequence[str],
    interactions: Sequence[Sequence[str]] = (),
    references: Mapping[str, str] | None = None,
) -> Model:
    """Code a regression. The questions of an interaction are predictors too, whether or not they are listed."""
    target = study.position(outcome[0])
    pairs = list(dict.fromkeys(tuple(sorted(set(map(study.position, pair)))) for pair in interactions))
    if any(len(pair) != 2 for pair in pairs):
        raise InputError("An interaction joins two different questions. Give each as a pair of names.")
    names = [predictors] if isinstance(predictors, str) else predictors
    questions = list(dict.fromkeys([*map(study.position, names), *(q for pair in pairs for q in pair)]))
    if not questions:
        raise InputError("The regression has no predictor. Choose at least one question.")
    if target in questions:
        raise InputError(f"'{outcome[0]}' is both the outcome and a predictor. Remove it from the predictors.")
    chosen = {study.position(name): study.question(name).code(level) for name, level in (references or {}).items()}
    reference = {q: chosen[q] if q in chosen else _usual_reference(study, q) for q in questions}
    others = {q: [(q, code) for code in range(study.coded.levels[q]) if code != reference[q]] for q in questions}
    groups = [(), *((q,) for q in questions), *pairs]
    if (count := sum(prod(len(others[q]) for q in group) for group in groups)) > MOST_TERMS:
        raise InputError(
            f"This regression would have {count:,} terms, and the limit is {MOST_TERMS}. "
            "Remove a predictor or an interaction, or merge answers."
        )
    terms = [term for group in groups for term in product(*(others[q] for q in group))]
    return Model((target, study.questions[target].code(outcome[1])), reference, terms)


def _usual_reference(study: Study, position: int) -> int:
    """Of two answers, the less interesting, so that a term reads "Yes against No". Of more, the commonest."""
    question = study.questions[position]
    if len(question.levels) == 2:
        return 1 - question.code(opening_answers(study, [question.name])[0][1])
    return int(np.argmax(study.shares(question.name)))


def fit_file(model: Model, codes: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Log odds ratios and their variances from complete answers [rows, questions]; NaN where they cannot be had.

    Unequal weights get the sandwich variance of a survey without strata or clusters.
    """
    from statsmodels.genmod.families import Binomial
    from statsmodels.genmod.generalized_linear_model import GLM

    design, hits, totals, squares = _cells(model, codes, weights)
    if hits.min() == hits.max():
        return np.full(len(model.terms), np.nan), np.full(len(model.terms), np.nan)
    with warnings.catch_warnings(action="ignore"):  # of separation, which is found below term by term
        result = GLM(hits, design, Binomial(), var_weights=totals).fit(maxiter=40)
    fitted = np.asarray(result.fittedvalues)
    information = (design.T * (totals * fitted * (1 - fitted))) @ design
    strengths, directions = np.linalg.eigh(information)
    inverse = (directions / np.maximum(strengths, _RIDGE)) @ directions.T
    variances = np.diag(inverse)
    estimable = variances < _ENDLESS_VARIANCE
    if np.ptp(weights[weights > 0]) > 0:
        variances = (squares * (hits - fitted) ** 2) @ (design @ inverse) ** 2
    return np.where(estimable, result.params, np.nan), np.where(estimable, variances, np.nan)


def _cells(model: Model, codes: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, ...]:
    """Collapse equal rows: the design [cells, terms], then each cell's outcome, weight and squared weight."""
    rows = np.flatnonzero(weights > 0)
    hits = codes[rows, model.outcome[0]] == model.outcome[1]
    key = hits.astype(np.int64)  # cannot overflow: a question of n answers takes n - 1 of the MOST_TERMS
    for question in model.predictors:
        column = codes[rows, question]
        key = key * (int(column.max()) + 1) + column
    cell, distinct = pd.factorize(key)
    example = np.empty(len(distinct), np.int64)
    example[cell] = np.arange(len(cell))
    answers = codes[rows[example]]
    design = np.ones((len(example), len(model.terms)))
    for number, term in enumerate(model.terms):
        for question, code in term:
            design[:, number] *= answers[:, question] == code
    scaled = weights[rows] / weights[rows].mean()
    return design, hits[example].astype(float), np.bincount(cell, scaled), np.bincount(cell, scaled**2)


def regress(
    fit: Fit,
    outcome: Answer,
    predictors: Sequence[str],
    interactions: Sequence[Sequence[str]] = (),
    *,
    references: Mapping[str, str] | None = None,
    imputations: int | None = None,
) -> pd.DataFrame:
    """Regress one answer on questions of either survey, over the files of `Fit.completed`.

    Parameters
    ----------
    interactions
        Pairs of questions.
    references
        The answer that a question's others are compared with.
    imputations
        How many completed files to pool: by default 50, or as many as the fit has draws.

    Returns
    -------
    DataFrame
        A row per ``term``, the intercept first, with its ``outcome`` and the answers that it is ``against``. A
        question that is in an interaction has its own effect only ``among`` its partners' reference answers. Then the
        columns of `pooling.pool` in log odds, and ``odds_ratio``, ``odds_lower`` and ``odds_upper``. These are NaN,
        and ``estimable`` is False, if any file has an empty or one-sided cell behind the term. ``base`` counts the
        real respondents who gave the term's answers and answered the outcome. ``identified`` is False where no glue
        links those questions.
    """
    study = fit.study
    model = specify(study, outcome, predictors, interactions, references)
    weights = np.concatenate([study.d1.weights, study.d2.weights])
    if fit.settings.method == "paper":  # its files are filled in without weights
        weights = (weights > 0).astype(float)
    count = min(FILES, len(fit.posterior.class_shares)) if imputations is None else imputations
    results = np.array([fit_file(model, codes, weights) for codes in fit.iter_completed_codes(count)])
    pooled = pool(results[:, 0], results[:, 1])
    odds = np.exp(pooled[["estimate", "lower", "upper"]]).set_axis(["odds_ratio", "odds_lower", "odds_upper"], axis=1)
    table = pd.concat([_described(study, model), pooled, odds], axis=1)
    table["estimable"] = pooled["estimate"].notna()
    table["base"] = [_base(fit, model, term) for term in model.terms]
    table["identified"] = [fit.estimates.linked([model.outcome[0], *(q for q, _ in term)]) for term in model.terms]
    return with_beliefs(table, fit)


def compare_regressions(
    fits: Mapping[str, Fit], outcome: Answer, predictors: Sequence[str], interactions: Sequence[Sequence[str]] = ()
) -> pd.DataFrame:
    """`regress` under each named fit, stacked, with a ``fit`` column."""
    tables = [regress(fit, outcome, predictors, interactions).assign(fit=name) for name, fit in fits.items()]
    return pd.concat(tables, ignore_index=True)


def _described(study: Study, model: Model) -> pd.DataFrame:
    labels, questions = answer_labels(study), study.questions

    def label(question: int, code: int) -> str:
        return labels[questions[question].name, questions[question].levels[code]]

    def among(term: Term) -> str:
        pairs = [dict(other) for other in model.terms if len(term) == 1 < len(other) and term[0] in other]
        partners = dict.fromkeys(q for pair in pairs for q in pair if q != term[0][0])
        return " and ".join(label(q, model.predictors[q]) for q in partners)

    return pd.DataFrame(
        {
            "outcome": label(*model.outcome),
            "term": [" × ".join(label(*part) for part in term) or BASELINE for term in model.terms],
            "against": [" × ".join(questions[q].levels[model.predictors[q]] for q, _ in term) for term in model.terms],
            "among": [among(term) for term in model.terms],
            "interaction": [len(term) > 1 for term in model.terms],
        }
    )


def _base(fit: Fit, model: Model, term: Term) -> int:
    samples = [sample for sample in (fit.study.d1, fit.study.d2, fit.estimates.glue) if sample is not None]
    conditions = ([s.answered(model.outcome[0]), *(s.answers[:, q] == code for q, code in term)] for s in samples)
    return sum(int(np.all(each, axis=0).sum()) for each in conditions)


def strongest_term(table: pd.DataFrame) -> pd.Series | None:
    """The main effect in a `regress` table whose interval lies furthest from no effect, if any excludes it."""
    rows = table[table["identified"] & ~table["interaction"] & (table["against"] != "")]
    margin = np.maximum(rows["lower"], -rows["upper"])
    return rows.loc[margin.idxmax()] if (margin > 0).any() else None


def interaction_labels(study: Study, predictors: Sequence[str]) -> dict[tuple[str, str], str]:
    """Every pair of these questions, with its label."""
    labels, ordered = question_labels(study), sorted(predictors, key=study.position)
    return {(a, b): f"{labels[a]} × {labels[b]}" for at, a in enumerate(ordered) for b in ordered[at + 1 :]}
