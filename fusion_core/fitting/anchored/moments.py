"""Shares and correlations of answers, in the surveys and in the classes. A correlation is of standardised answers."""

from dataclasses import dataclass

import numpy as np

from fusion_core.fitting.anchored.columns import Blocks, Columns
from fusion_core.fitting.settings import Settings
from fusion_core.model.posterior import Posterior
from fusion_core.model.tables import raked
from fusion_core.study.coded import Coded, Rows, smoothed_margins

SMALLEST_PART = 0.05  # of the model's cell, that a correction may leave
_MOST_SURVEY_ROWS = 30_000  # enough for a correlation
MOST_DRAWS = 400


class Moments:
    """Each column's share in the surveys, and the correlations within each survey."""

    def __init__(self, coded: Coded, columns: Columns, blocks: Blocks, settings: Settings) -> None:
        self.columns, self.blocks, self.roles = columns, blocks, (coded.only_d1, coded.only_d2)
        self.shares = columns.pooled(smoothed_margins([coded.d1, coded.d2], coded.levels))
        self.shared, self.first, self.second = map(columns.span, (coded.shared, *self.roles))
        self.independent = np.outer(self.shares[self.first], self.shares[self.second])
        self.unit = np.sqrt(self.independent)
        surveys = zip((coded.d1, coded.d2), self.roles, strict=True)
        self.surveys = [
            Correlations.of(rows, coded.shared, own, self, settings.stream(3, own.start)) for rows, own in surveys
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
        mean = rows.weights @ given / np.maximum(rows.weights @ answered, 1e-30)
        return (given - mean.astype(np.float32)) * answered / np.sqrt(self.shares[span], dtype=np.float32), answered


@dataclass(frozen=True, eq=False)
class Correlations:
    """Correlations of a survey's shared answers with themselves and with its own, and of its own with themselves."""

    shared: np.ndarray
    with_shared: np.ndarray
    own: np.ndarray
    overlap: np.ndarray  # what skipped items shrink `own` by

    @classmethod
    def of(cls, rows: Rows, shared: range, own: range, moments: Moments, rng: np.random.Generator) -> "Correlations":
        some = rng.permutation(np.flatnonzero(rows.weights))[:_MOST_SURVEY_ROWS]
        rows = Rows(rows.answers[some], rows.weights[some])
        values, answered = map(
            np.hstack, zip(*(moments.standardised(rows, role) for role in (shared, own)), strict=True)
        )
        scale = (np.sqrt(rows.weights)[:, np.newaxis] / np.sqrt(np.maximum(rows.weights @ answered, 1e-30))).astype(
            np.float32
        )
        values, answered, cut = values * scale, answered * scale, moments.shared.stop
        products, overlap = (values.T @ values).astype(float), answered[:, cut:].T @ answered[:, cut:]
        return cls(products[:cut, :cut], products[cut:, :cut], products[cut:, cut:], overlap)


def same_question(starts: np.ndarray) -> np.ndarray:
    return Blocks(starts, starts).cells(np.eye(len(starts) - 1, dtype=bool))


def model_moments(posterior: Posterior, columns: Columns) -> tuple[np.ndarray, np.ndarray]:
    """The model's mean joint share and correlation of every two columns. Both are wrong within one question."""
    draws = slice(None, None, -(-len(posterior.class_shares) // MOST_DRAWS))
    chances = np.hstack([columns.pooled(draw) for draw in posterior.answer_chances[draws]])
    weights = posterior.class_shares[draws].ravel() / len(posterior.class_shares[draws])
    joint, shares = ((chances * weights) @ chances.T).astype(float), (chances @ weights).astype(float)
    return joint, (joint - np.outer(shares, shares)) / np.sqrt(np.outer(shares, shares))
