"""What the surveys and the glue show about each cross pair, beyond what the classes hold."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fusion_core.fitting.anchored.columns import Blocks, Columns, choose_columns
from fusion_core.fitting.anchored.shrinkage import shrink
from fusion_core.fitting.bagged import Rota, rotas
from fusion_core.fitting.settings import Settings
from fusion_core.glue.balancing import balanced
from fusion_core.model.posterior import Posterior
from fusion_core.model.tables import raked
from fusion_core.study.coded import Coded, Rows, smoothed_margins

# docs/method.md gives the reason for each of these figures.
_THROUGH_SHARED = 0.5
_BORNE_OUT_IN_FULL = 0.8
_OBSERVED_NOISE = 1 / 3
SMALLEST_PART = 0.05  # of the model's cell, that a correction may leave
_RESTORED, _CLEAR, _SMALL_GLUE = 0.2, 4, 300
_TOWARDS_TYPICAL = 0.3
_RIDGE = 0.003
_ROWS_AT_ONCE = 10_000
_MOST_SURVEY_ROWS = 30_000  # enough for a correlation
_MOST_DRAWS, _MOST_HELD_OUT = 400, 3000
_TABLES = "shift", "model_part", "spread"


def learn_links(coded: Coded, settings: Settings, posterior: Posterior) -> dict[str, np.ndarray]:
    """The arrays that an anchored fit keeps beside its draws.

    `columns` is that of `choose_columns`. `shift` [D1's columns, D2's] is added to the model's joint share of two
    answers, in units of the product of their shares. For each pair of questions, `model_part` is how much of the
    model's own variation remains, and `spread` is the size of the correction's noise.
    """
    columns, pairs = Columns(coded.levels, choose_columns(coded)), (len(coded.only_d1), len(coded.only_d2))
    blocks = Blocks(columns.blocks(coded.only_d1), columns.blocks(coded.only_d2))
    if coded.glue is None:
        learnt = np.zeros((blocks.rows[-1], blocks.columns[-1])), np.ones(pairs), np.zeros(pairs)
    else:
        learnt = _corrected(coded, coded.glue, settings, _Study(coded, columns, blocks, settings), posterior)
    arrays = (array.astype(np.float32) for array in learnt)
    return {"columns": columns.of_answer} | dict(zip(_TABLES, arrays, strict=True))


def suits(coded: Coded, learnt: Mapping[str, np.ndarray]) -> bool:
    """Whether stored arrays are of this study's shape. The kernels index by them unchecked."""
    if len(learnt["columns"]) != sum(coded.levels):
        return False
    columns, sides = Columns(coded.levels, learnt["columns"]), (coded.only_d1, coded.only_d2)
    used = np.concatenate([np.unique(columns.of(question)) for question in range(len(coded.levels))])
    shapes = [tuple(columns.blocks(side)[-1] for side in sides), *[tuple(map(len, sides))] * 2]
    return np.array_equal(used, np.arange(len(used))) and [learnt[name].shape for name in _TABLES] == shapes


class _Study:
    """Each column's share in the surveys, and the correlations within each survey."""

    def __init__(self, coded: Coded, columns: Columns, blocks: Blocks, settings: Settings) -> None:
        self.columns, self.blocks, self.roles = columns, blocks, (coded.only_d1, coded.only_d2)
        self.shares = columns.pooled(smoothed_margins([coded.d1, coded.d2], coded.levels))
        self.shared, self.first, self.second = map(columns.span, (coded.shared, *self.roles))
        self.independent = np.outer(self.shares[self.first], self.shares[self.second])
        self.unit = np.sqrt(self.independent)
        surveys = zip((coded.d1, coded.d2), self.roles, strict=True)
        self.surveys = [
            _Survey.of(rows, coded.shared, own, self, settings.stream(3, own.start)) for rows, own in surveys
        ]
        self.sides = list(zip(self.surveys, (self.first, self.second), (blocks.rows, blocks.columns), strict=True))

    def raked(self, tables: np.ndarray) -> np.ndarray:
        return raked(tables, self.shares[self.first], self.shares[self.second], self.blocks.rows, self.blocks.columns)

    def moved(self, tables: np.ndarray, standardised: np.ndarray) -> np.ndarray:
        return self.raked(np.maximum(tables + standardised * self.unit, SMALLEST_PART * tables))

    def standardised(self, rows: Rows, questions: range) -> tuple[np.ndarray, np.ndarray]:
        """Answers about their mean, in units of their share's root, and 0 where skipped; then who answered each."""
        given, span = self.columns.indicators(rows.answers, questions), self.columns.span(questions)
        answered = (rows.answers[:, questions] >= 0).repeat(np.diff(self.columns.blocks(questions)), axis=1)
        mean = rows.weights @ given / np.maximum(rows.weights @ answered, 1e-300)
        return (given - mean.astype(np.float32)) * answered / np.sqrt(self.shares[span], dtype=np.float32), answered


@dataclass(frozen=True, eq=False)
class _Survey:
    """Correlations of a survey's shared answers with themselves and with its own, and of its own with themselves."""

    shared: np.ndarray
    with_shared: np.ndarray
    own: np.ndarray
    overlap: np.ndarray  # what skipped items shrink `own` by

    @classmethod
    def of(cls, rows: Rows, shared: range, own: range, study: _Study, rng: np.random.Generator) -> "_Survey":
        some = rng.permutation(np.flatnonzero(rows.weights))[:_MOST_SURVEY_ROWS]
        rows = Rows(rows.answers[some], rows.weights[some])
        values, answered = map(np.hstack, zip(*(study.standardised(rows, role) for role in (shared, own)), strict=True))
        scale = (np.sqrt(rows.weights)[:, np.newaxis] / np.sqrt(np.maximum(rows.weights @ answered, 1e-300))).astype(
            np.float32
        )
        values, answered, cut = values * scale, answered * scale, study.shared.stop
        products, overlap = (values.T @ values).astype(float), answered[:, cut:].T @ answered[:, cut:]
        return cls(products[:cut, :cut], products[cut:, :cut], products[cut:, cut:], overlap)


def _corrected(
    coded: Coded, glue: Rows, settings: Settings, study: _Study, posterior: Posterior
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    joint, correlations = _model_moments(posterior, study.columns)
    model = study.raked(joint[study.first, study.second])
    glue = balanced(coded, glue, settings.glue, settings.construct_from)
    observed, modelled = _through_shared(study, correlations, coded.shared)
    offset = _THROUGH_SHARED * (observed - modelled) - observed
    beyond = (model - study.independent) / study.unit + offset
    borne_out = _borne_out(study, posterior, offset, beyond, observed, glue, rotas(coded, settings)[2], settings)
    expected = study.moved(model, observed + offset - (1 - borne_out) * beyond)
    residual, noise, size = _glue_residual(study, glue, expected)
    if settings.glue == "construct" and settings.glue_size:  # fewer records stand for less evidence
        less = max(1, size.max() / settings.glue_size)
        noise, size = noise * less, size / less
    within = [
        np.where(_same_question(blocks), np.eye(blocks[-1]), survey.own - survey.overlap * correlations[own, own])
        for survey, own, blocks in study.sides
    ]
    shrunk = shrink(residual, (expected - study.independent) / study.unit, noise, study.blocks, within)
    link = (expected - study.independent) / study.unit + shrunk.correction
    strength = study.blocks.sums(link**2) / np.maximum(study.blocks.freedom, 1)
    # Shrinkage leaves the clear links short, the more so where the classes flatten the surveys' own and glue is scarce.
    restored = _RESTORED * _flattened(study, correlations) * strength / (strength + _CLEAR * noise)
    restored *= np.sqrt(_SMALL_GLUE / np.maximum(size, _SMALL_GLUE))
    shift = study.moved(expected, shrunk.correction + study.blocks.cells(restored) * link) - model
    spread = np.sqrt(shrunk.doubt / np.maximum(size, 1) + (2 * restored) ** 2 * strength)
    return shift / study.independent, np.sqrt(1 - shrunk.kept), spread


def _flattened(study: _Study, model: np.ndarray) -> np.ndarray:
    """For each cross pair, the part of its two questions' links within their own surveys that the classes lose."""
    slopes = []
    for survey, own, starts in study.sides:
        fitted = survey.overlap * model[own, own] * ~_same_question(starts)
        products, squares = (np.add.reduceat((fitted * each).sum(axis=1), starts[:-1]) for each in (survey.own, fitted))
        pull = _TOWARDS_TYPICAL * squares.mean() + 1e-12
        slopes.append(np.maximum((products + pull * products.sum() / (squares.sum() + 1e-12)) / (squares + pull), 1))
    return 1 - 1 / np.outer(*slopes)


def _same_question(starts: np.ndarray) -> np.ndarray:
    return Blocks(starts, starts).cells(np.eye(len(starts) - 1, dtype=bool))


def _model_moments(posterior: Posterior, columns: Columns) -> tuple[np.ndarray, np.ndarray]:
    """The model's mean joint share and correlation of every two columns. Both are wrong within one question."""
    draws = slice(None, None, -(-len(posterior.class_shares) // _MOST_DRAWS))
    chances = np.hstack([columns.pooled(draw) for draw in posterior.answer_chances[draws]])
    weights = posterior.class_shares[draws].ravel() / len(posterior.class_shares[draws])
    joint, shares = ((chances * weights) @ chances.T).astype(float), (chances @ weights).astype(float)
    return joint, (joint - np.outer(shares, shares)) / np.sqrt(np.outer(shares, shares))


def _through_shared(study: _Study, model: np.ndarray, shared: range) -> tuple[np.ndarray, np.ndarray]:
    """The link that runs through the shared questions as the surveys measure it, and the same in the model."""
    (first, second), a = study.surveys, study.shared
    observed = (first.shared + second.shared) / 2
    modelled = np.where(_same_question(study.columns.blocks(shared)), observed, model[a, a])
    ridge = _RIDGE * np.eye(len(observed))
    return (
        first.with_shared @ np.linalg.solve(observed + ridge, second.with_shared.T),
        model[study.first, a] @ np.linalg.solve(modelled + ridge, model[a, study.second]),
    )


def _borne_out(
    study: _Study,
    posterior: Posterior,
    offset: np.ndarray,
    beyond: np.ndarray,
    observed: np.ndarray,
    glue: Rows,
    rota: Rota,
    settings: Settings,
) -> float:
    """How much of the classes' link `beyond` the shared questions shows among the people whom each chain left out.

    Classes fit some of the glue's noise, and where there is no link, that is all that they have.
    """
    some = settings.stream(5).permutation(len(glue))[:_MOST_HELD_OUT]
    rows = Rows(glue.answers[some], glue.weights[some].astype(np.float32))
    (first, in_first), (second, in_second) = (study.standardised(rows, role) for role in study.roles)
    weights, shown, turns = (in_first.T * rows.weights) @ in_second.astype(np.float32), 0.0, 0.0
    for chain, (pi, phi) in enumerate(zip(posterior.pi, posterior.phi, strict=True)):
        step = -(-len(pi) * settings.chains // _MOST_DRAWS)
        chances, shares = np.hstack(study.columns.pooled(phi[::step].swapaxes(0, 1)).swapaxes(0, 1)), pi[::step].ravel()
        chances = (chances - (chances @ shares / shares.sum())[:, np.newaxis]) / np.sqrt(
            study.shares, dtype=np.float32
        )[:, np.newaxis]
        link = (chances[study.first] * shares / shares.sum()) @ chances[study.second].T + offset
        out = np.flatnonzero(~rota.kept(chain)[some])
        turn = rows.weights[out].sum() / rows.weights.sum()
        shown += (link * ((first[out].T * rows.weights[out]) @ second[out] - turn * weights * observed)).sum()
        turns += turn
    expected = turns * (weights * beyond**2).sum()
    return float(np.clip(shown / expected / _BORNE_OUT_IN_FULL, 0, 1)) if expected > 0 else 1.0


def _glue_residual(study: _Study, glue: Rows, expected: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The glue's tables less the expected ones on the glue's margins; then each pair's noise, and effective size."""
    blocks, columns = study.blocks, study.columns
    totals, squares = np.zeros((2, *expected.shape))
    for start in range(0, len(glue), _ROWS_AT_ONCE):
        answers, weights = glue.answers[start : start + _ROWS_AT_ONCE], glue.weights[start : start + _ROWS_AT_ONCE]
        first, second = (columns.indicators(answers, role) for role in study.roles)
        totals += (first.T * weights.astype(np.float32)) @ second
        squares += (first.T * weights.astype(np.float32) ** 2) @ second
    weight = np.maximum(blocks.sums(totals), 1e-100)
    seen, squares = totals / blocks.cells(weight), squares / blocks.cells(weight**2)
    size = np.divide(1, blocks.sums(squares), out=np.zeros(weight.shape), where=blocks.sums(squares) > 0)
    fitted = expected.astype(float)
    for _ in range(25):  # each pair has margins of its own, among those who answered both
        for axis, starts in ((1, blocks.columns), (0, blocks.rows)):
            wanted, now = (np.add.reduceat(table, starts[:-1], axis=axis) for table in (seen, fitted))
            fitted *= (wanted / np.maximum(now, 1e-100)).repeat(np.diff(starts), axis=axis)
    noise = _noise(study, seen, squares) / np.maximum(blocks.freedom, 1)
    return (seen - fitted) / study.unit, np.where(size > 0, np.maximum(noise, 0.5 / np.maximum(size, 1)), np.inf), size


def _noise(study: _Study, seen: np.ndarray, squares: np.ndarray) -> np.ndarray:
    """The expected sum of squares of each pair's residual from sampling alone, given its cells' squared weights.

    It lies between the figure under independence and that in the table as seen, much as a likelihood ratio test's
    does. The first alone would take two people who share two rare answers for a link.
    """
    blocks, lengths, sums = study.blocks, [], []
    for axis, span, own, other in (
        (0, study.first, blocks.rows, blocks.columns),
        (1, study.second, blocks.columns, blocks.rows),
    ):
        margin, squared = (np.moveaxis(np.add.reduceat(t, other[:-1], axis=1 - axis), axis, 0) for t in (seen, squares))
        shares = study.shares[span, np.newaxis]
        # The squared length of a respondent's standardised answers, by their answer and the other question.
        length = (1 - 2 * margin) / shares + np.add.reduceat(margin**2 / shares, own[:-1]).repeat(np.diff(own), axis=0)
        lengths.append(np.moveaxis(length.repeat(np.diff(other), axis=1), 0, axis))
        sums.append(np.moveaxis(np.add.reduceat(squared * length, own[:-1]), 0, axis))
    independent = sums[0] * sums[1] / np.maximum(blocks.sums(squares), 1e-100)
    return _OBSERVED_NOISE * blocks.sums(squares * lengths[0] * lengths[1]) + (1 - _OBSERVED_NOISE) * independent
