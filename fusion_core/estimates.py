"""Labelled tables of probabilities from a posterior, with their intervals, bases and bounds."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product, starmap
from math import prod
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from fusion_core.bases import counted_answers, head_count
from fusion_core.coded import Pick
from fusion_core.errors import InputError, listed
from fusion_core.model.posterior import Posterior
from fusion_core.model.summaries import summarise
from fusion_core.strata import strata_of
from fusion_core.study import Sample, Study

_TEXT = pd.StringDtype("pyarrow", na_value=np.nan)
_MOST_CELLS = 200_000
_NUMBERS_AT_ONCE = 10_000_000


def _stretch(figures: dict[str, np.ndarray], where: np.ndarray | bool) -> None:
    for end, further in (("lower", np.fmin), ("upper", np.fmax)):
        figures[end] = np.where(where, further(figures[end], figures[f"bound_{end}"]), figures[end])


def _in_cells(pairs: np.ndarray, split: list[int], audiences: list[int], targets: list[int]) -> np.ndarray:
    """Which cells of a grid hold one of these pairs of questions, as [audiences, targets]."""
    with_split = pairs[split].sum(axis=0) > 0
    return pairs[np.ix_(audiences, targets)] | with_split[audiences, np.newaxis] | with_split[targets]


def text_column(texts: Sequence[str], places: np.ndarray) -> pd.api.extensions.ExtensionArray:
    """The texts at these places. Pandas would otherwise inspect and convert every cell."""
    return pd.arrays.ArrowStringArray(pa.array(texts, pa.large_string()).take(places), dtype=_TEXT)


@dataclass(frozen=True, eq=False)
class Estimates:
    """Answers questions about a posterior in the study's own words.

    `glue` is None if the fit did not use it. With `widen`, an interval that neither glue nor a belief supports is
    stretched to the bounds.
    """

    study: Study
    posterior: Posterior
    glue: Sample | None
    widen: bool = False

    @cached_property
    def samples(self) -> list[Sample]:
        """The files that the fit used: D1, D2, then the glue unless it was ignored."""
        return [self.study.d1, self.study.d2, *([] if self.glue is None else [self.glue])]

    @cached_property
    def unlinked(self) -> np.ndarray:
        """The pairs that no file of the fit asked together, as [questions, questions]."""
        coded = self.study.coded
        pairs = np.zeros((len(coded.levels),) * 2, bool)
        across = np.ix_(coded.only_d1, coded.only_d2)
        pairs[across] = self.glue is None or self.study.glue_pairs[across] == 0
        return pairs | pairs.T

    @cached_property
    def _widened(self) -> np.ndarray:
        pairs = self.unlinked & self.widen
        for belief in self.study.coded.beliefs:
            pairs[np.ix_(belief.questions, belief.questions)] = False
        return pairs

    @cached_property
    def _never_with(self) -> list[frozenset[int]]:
        return [frozenset(np.flatnonzero(others).tolist()) for others in self.unlinked]

    def linked(self, questions: Collection[int]) -> bool:
        """Whether the glue saw together every pair of these questions that no survey did."""
        return all(self._never_with[question].isdisjoint(questions) for question in questions)

    def table(self, targets: Sequence[str], given: Sequence[str]) -> pd.DataFrame:
        """P(targets | given), a row per combination of answers."""
        rows, columns = [list(map(self.study.position, names)) for names in (given, targets)]
        questions = [self.study.questions[position] for position in rows + columns]
        self._refuse_unanswerable(rows, columns)
        row_cells, column_cells = self._cells(rows), self._cells(columns)
        chances = self.posterior.likelihood(columns, column_cells).transpose(0, 2, 1)
        at_once = max(1, _NUMBERS_AT_ONCE // (len(chances) * max(chances.shape[1:])))
        parts = [
            summarise(self.posterior.membership(rows, row_cells[start : start + at_once]) @ chances)
            for start in range(0, len(row_cells), at_once)
        ]
        figures = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        figures["base"] = np.repeat(self.base(rows), len(column_cells))
        figures["glue_base"] = np.repeat(self.glue_base(rows, columns), len(column_cells))
        figures["identified"] = np.full(len(figures["base"]), self.linked(rows + columns))
        if not self.linked(rows + columns):
            lower, upper = strata_of(self.study.coded).conditional_bounds(columns, rows)
            figures |= {"bound_lower": lower.ravel(), "bound_upper": upper.ravel()}
            _stretch(figures, bool(self._widened[np.ix_(rows + columns, rows + columns)].any()))
        figures |= self._belief_flag(len(figures["base"]))
        labels = pd.DataFrame(product(*(q.levels for q in questions)), columns=[q.name for q in questions])
        # A question that is itself called "base" or "lower" keeps its name, and the figure gives way.
        names = {name: f"{name}_" for name in figures if name in labels}
        return pd.concat([labels, pd.DataFrame(figures).rename(columns=names)], axis=1)

    def grid(self, targets: Mapping[str, str], audiences: Mapping[str, str], by: str | None) -> pd.DataFrame:
        """P(target answer | audience answer, segment) for every segment, audience and target, in that order."""
        wanted, among = (list(starmap(self.study.pick, answers.items())) for answers in (targets, audiences))
        figures = self.grid_figures(wanted, among, by)
        return pd.DataFrame(self.grid_columns(figures, wanted, among, by, np.indices(figures["estimate"].shape)))

    def grid_figures(self, wanted: list[Pick], among: list[Pick], by: str | None) -> dict[str, np.ndarray]:
        """The figures of `grid`, each as [segments, audiences, targets]. A question may give several answers."""
        split = [] if by is None else [self.study.position(by)]
        if not wanted or not among:
            raise InputError("Choose at least one question for the rows and one for the columns.")
        targets, audiences = ([question for question, _ in picks] for picks in (wanted, among))
        self._refuse_repeats([*split, *set(audiences), *set(targets)])
        posterior, segments = self.posterior, self._cells(split)
        shape = len(segments), len(among), len(wanted)
        chances, audience_chances = self.picked_chances(wanted), self.picked_chances(among)
        # A last target that everyone gives yields each audience's size in the same product.
        chances = np.concatenate([chances, np.ones_like(chances[:, :1])], axis=1).transpose(0, 2, 1)
        parts = []
        for segment in segments:
            joint = (posterior.membership(split, segment[np.newaxis]).astype(np.float32) * audience_chances) @ chances
            parts.append(summarise(joint[..., :-1] / joint[..., -1:]))
        figures = {name: np.reshape([part[name] for part in parts], shape) for name in parts[0]}
        bases = {q: self.base([*split, q]).reshape(len(segments), -1) for q in set(audiences)}
        figures["base"] = np.broadcast_to(np.transpose([bases[q][:, code] for q, code in among])[..., None], shape)
        figures["glue_base"] = self._grid_glue_base(targets, among, split, shape)
        unlinked, widened = (_in_cells(pairs, split, audiences, targets) for pairs in (self.unlinked, self._widened))
        figures["identified"] = np.broadcast_to(~unlinked, shape)
        figures["bound_lower"], figures["bound_upper"] = self.grid_bounds(wanted, among, split, unlinked)
        _stretch(figures, widened)
        return figures

    def grid_columns(
        self, figures: dict[str, np.ndarray], wanted: list[Pick], among: list[Pick], by: str | None, order: np.ndarray
    ) -> dict[str, Any]:
        """The columns of `grid`, with a row for each index into `grid_figures` that `order` [3, ...] holds."""
        segment_at, audience_at, target_at = cells = tuple(order.reshape(3, -1))
        questions, columns = self.study.questions, {}
        for name, picks, at in (("target", wanted, target_at), ("audience", among, audience_at)):
            columns[name] = text_column([questions[q].name for q, _ in picks], at)
            columns[f"{name}_answer"] = text_column([questions[q].levels[code] for q, code in picks], at)
        columns["segment"] = None if by is None else text_column(self.study.question(by).levels, segment_at)
        return columns | {name: values[cells] for name, values in figures.items()} | self._belief_flag(len(target_at))

    def grid_bounds(self, wanted: list[Pick], among: list[Pick], split: list[int], needed: np.ndarray) -> np.ndarray:
        """[lower and upper, segments, audiences, targets], or NaN where `needed` [audiences, targets] is False."""
        coded = self.study.coded
        limits = np.full((2, prod(self._shape(split)), *needed.shape), np.nan)
        if not needed.any():
            return limits
        strata = strata_of(coded)
        if all(question in coded.shared for question in split):
            for side in (coded.only_d1, coded.only_d2):
                rows = np.flatnonzero(needed.any(axis=1) & np.array([question in side for question, _ in among]))
                if len(columns := np.flatnonzero(needed[rows].any(axis=0))):
                    picks = [wanted[column] for column in columns], [among[row] for row in rows]
                    limits[:, :, rows[:, np.newaxis], columns] = strata.grid_bounds(*picks, split)
            return np.where(needed, limits, np.nan)
        for row, column in np.argwhere(needed):
            (audience, member), (target, answer) = among[row], wanted[column]
            found = np.array(strata.conditional_bounds([target], [*split, audience]))
            limits[:, :, row, column] = found[..., answer].reshape(2, limits.shape[1], -1)[..., member]
        return limits

    def picked_chances(self, picks: Sequence[Pick]) -> np.ndarray:
        """P(answer | class), as [draws, picks, classes]."""
        questions, codes = np.transpose(picks)
        return self.posterior.answer_chances.take(self.posterior.starts[questions] + codes, axis=1)

    def base(self, given: Sequence[int], answered: Sequence[int] = ()) -> np.ndarray:
        """Real respondents in each cell of the questions given, in the files used, who answered some others too."""
        first, second = (head_count(file, self.posterior.levels, given, answered) for file in self.samples[:2])
        return first + second + self.glue_base(given, answered)

    def glue_base(self, given: Sequence[int], answered: Sequence[int]) -> np.ndarray:
        """The glue's part of `base`."""
        if self.glue is None:
            return np.zeros(prod(self._shape(given)), np.int64)
        return head_count(self.glue, self.posterior.levels, given, answered)

    def _belief_flag(self, rows: int) -> dict[str, np.ndarray]:
        """Every row is flagged, since a belief moves related questions too."""
        return {"rests_on_belief": np.full(rows, True)} if self.study.beliefs else {}

    def _shape(self, questions: Sequence[int]) -> list[int]:
        return [self.posterior.levels[question] for question in questions]

    def _cells(self, questions: Sequence[int]) -> np.ndarray:
        shape = self._shape(questions)
        return np.indices(shape).reshape(len(shape), prod(shape)).T

    def _refuse_repeats(self, questions: list[int]) -> None:
        if repeated := {self.study.questions[q].name for q in questions if questions.count(q) > 1}:
            raise InputError(f"{listed(sorted(repeated))} appears twice in this table. Use each question once.")

    def _refuse_unanswerable(self, given: list[int], targets: list[int]) -> None:
        if not targets:
            raise InputError("There is no target question. Name at least one.")
        self._refuse_repeats(given + targets)
        cells = prod(self._shape(given + targets))
        if cells > _MOST_CELLS or prod(self._shape(targets)) > _MOST_CELLS // 50:
            raise InputError(f"This table would have {cells:,} cells, which is too many. Ask for fewer questions.")

    def _grid_glue_base(
        self, targets: list[int], among: list[Pick], split: list[int], shape: tuple[int, ...]
    ) -> np.ndarray:
        counts = np.zeros(shape, np.int64)
        if self.glue is not None:
            answers, (audiences, codes) = counted_answers(self.glue), np.transpose(among)
            answered, members = answers[targets] >= 0, answers[audiences] == codes[:, np.newaxis]
            for segment in range(shape[0]):
                inside = members & (answers[split[0]] == segment) if split else members
                counts[segment] = inside.astype(np.float32) @ answered.T.astype(np.float32)
        return counts
