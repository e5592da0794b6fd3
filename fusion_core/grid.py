"""Many answers among many audiences, in one pass over the draws."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from fusion_core.bases import counted_answers, picked_counts
from fusion_core.coded import Pick
from fusion_core.errors import InputError
from fusion_core.estimates import Estimates, stretch
from fusion_core.model.summaries import summarise
from fusion_core.strata import strata_of

_TEXT = pd.StringDtype("pyarrow", na_value=np.nan)
_NUMBERS_AT_ONCE = 10_000_000
_DRAWS_AT_ONCE = 32  # few enough to stay in the processor's cache


def text_column(texts: Sequence[str], places: np.ndarray) -> pd.api.extensions.ExtensionArray:
    """The texts at these places. Pandas would otherwise inspect and convert every cell."""
    return pd.arrays.ArrowStringArray(pa.array(texts, pa.large_string()).take(places), dtype=_TEXT)


class Grid:
    """P(target | audience, segment), as arrays of [segments, audiences, targets].

    A question may give several of the targets or the audiences. The segments are the answers to `by`, or everyone.
    With `only`, the code of one of those answers, the others are left out.
    """

    def __init__(
        self,
        estimates: Estimates,
        wanted: list[Pick],
        among: list[Pick],
        by: str | None = None,
        only: int | None = None,
    ) -> None:
        if not wanted or not among:
            raise InputError("Choose at least one question for the rows and one for the columns.")
        self._estimates, self._study, self._wanted, self._among = estimates, estimates.study, wanted, among
        self._split = [] if by is None else [self._study.position(by)]
        self._targets, self._audiences = ([question for question, _ in picks] for picks in (wanted, among))
        self._kept = slice(None) if only is None else slice(only, only + 1)
        self._segments = estimates.cells(self._split)[self._kept]
        self.shape = len(self._segments), len(among), len(wanted)
        self.unlinked = self._holding(estimates.unlinked)

    def figures(self) -> dict[str, np.ndarray]:
        """The figures of `Fit.probability`."""
        self._estimates.refuse_repeats([*self._split, *set(self._audiences), *set(self._targets)])
        figures = self._summaries()
        figures["base"], figures["glue_base"] = self._base(), self._glue_base()
        figures["identified"] = np.broadcast_to(~self.unlinked, self.shape)
        figures["bound_lower"], figures["bound_upper"] = self.bounds()
        stretch(figures, self._holding(self._estimates.widened))
        return figures

    def shown_figures(self) -> dict[str, np.ndarray]:
        """`figures` with the bounds in place of the interval where no glue links a pair, as that is falsely narrow."""
        figures = self.figures()
        return figures | {
            end: np.where(self.unlinked, figures[f"bound_{end}"], figures[end]) for end in ("lower", "upper")
        }

    def columns(self, figures: dict[str, np.ndarray], order: np.ndarray) -> dict[str, Any]:
        """The columns of `Fit.grid`, with a row for each index into the figures that `order` [3, ...] holds."""
        segment_at, audience_at, target_at = cells = tuple(order.reshape(3, -1))
        questions, columns = self._study.questions, {}
        for name, picks, at in (("target", self._wanted, target_at), ("audience", self._among, audience_at)):
            columns[name] = text_column([questions[q].name for q, _ in picks], at)
            columns[f"{name}_answer"] = text_column([questions[q].levels[code] for q, code in picks], at)
        columns["segment"] = (
            text_column(questions[self._split[0]].levels[self._kept], segment_at) if self._split else None
        )
        columns |= {name: values[cells] for name, values in figures.items()}
        return columns | self._estimates.belief_flag(len(target_at))

    def bounds(self) -> np.ndarray:
        """The lower bounds, then the upper. They are NaN where a file links the questions."""
        coded, limits = self._study.coded, np.full((2, *self.shape), np.nan)
        if not self.unlinked.any():
            return limits
        strata = strata_of(coded)
        if all(question in coded.shared for question in self._split):
            for side in (coded.only_d1, coded.only_d2):
                rows = np.flatnonzero(self.unlinked.any(axis=1) & np.array([q in side for q in self._audiences]))
                if len(columns := np.flatnonzero(self.unlinked[rows].any(axis=0))):
                    picks = [self._wanted[column] for column in columns], [self._among[row] for row in rows]
                    limits[:, :, rows[:, np.newaxis], columns] = strata.grid_bounds(*picks, self._split, self._kept)
            return np.where(self.unlinked, limits, np.nan)
        for row, column in np.argwhere(self.unlinked):
            (audience, member), (target, answer) = self._among[row], self._wanted[column]
            found = np.array(strata.conditional_bounds([target], [*self._split, audience]))
            limits[:, :, row, column] = found[..., answer].reshape(2, -1, coded.levels[audience])[:, self._kept, member]
        return limits

    def _holding(self, pairs: np.ndarray) -> np.ndarray:
        """Which cells hold one of these pairs of questions, as [audiences, targets]."""
        audiences, targets, with_split = self._audiences, self._targets, pairs[self._split].sum(axis=0) > 0
        return pairs[np.ix_(audiences, targets)] | with_split[audiences, np.newaxis] | with_split[targets]

    def _summaries(self) -> dict[str, np.ndarray]:
        posterior = self._estimates.posterior
        at_once, parts = max(1, _NUMBERS_AT_ONCE // (len(posterior.class_shares) * len(self._wanted))), []
        batches = [self._among[start : start + at_once] for start in range(0, len(self._among), at_once)]
        for segment in self._segments:
            classes = posterior.membership(self._split, segment[np.newaxis]).astype(np.float32)
            parts += [summarise(self._draws(classes, among)) for among in batches]
        return {name: np.concatenate([part[name] for part in parts]).reshape(self.shape) for name in parts[0]}

    def _draws(self, classes: np.ndarray, among: list[Pick]) -> np.ndarray:
        """Draws of the targets among some audiences, given a segment's `classes`, as [draws, audiences, targets]."""
        posterior = self._estimates.posterior
        draws = np.empty((len(classes), len(among), len(self._wanted)), np.float32)
        # A last target that everyone gives yields each audience's size in the same product.
        targets, audiences = self._estimates.places([*self._wanted, self._wanted[0]]), self._estimates.places(among)
        for start in range(0, len(draws), _DRAWS_AT_ONCE):
            some = slice(start, start + _DRAWS_AT_ONCE)
            chances, members = (posterior.answer_chances[some].take(places, axis=1) for places in (targets, audiences))
            chances[:, -1] = 1
            joint = (classes[some] * members) @ chances.transpose(0, 2, 1)
            np.divide(joint[..., :-1], joint[..., -1:], out=draws[some])
        return draws

    def _base(self) -> np.ndarray:
        files, segments = self._estimates.samples, self._segments.tolist()
        counts = [
            [picked_counts(file, self._among, zip(self._split, s, strict=True)) for file in files] for s in segments
        ]
        return np.broadcast_to(np.sum(counts, axis=1)[..., np.newaxis], self.shape)

    def _glue_base(self) -> np.ndarray:
        counts = np.zeros(self.shape, np.int64)
        if (glue := self._estimates.glue) is not None:
            answers, (audiences, codes) = counted_answers(glue), np.transpose(self._among)
            answered = (answers[self._targets] >= 0).astype(np.float32)
            members = answers[audiences] == codes[:, np.newaxis]
            for place, segment in enumerate(self._segments):
                inside = members & (answers[self._split[0]] == int(segment[0])) if self._split else members
                counts[place] = inside.astype(np.float32) @ answered.T
        return counts
