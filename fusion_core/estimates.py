"""Labelled tables of probabilities from a posterior, with their intervals, bases and bounds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from math import prod

import numpy as np
import pandas as pd

from fusion_core.coded import cross_totals
from fusion_core.errors import InputError, listed
from fusion_core.model.posterior import Posterior
from fusion_core.strata import strata_of
from fusion_core.study import Sample, Study

_MOST_CELLS = 200_000
_NUMBERS_AT_ONCE = 10_000_000


def summarise(draws: np.ndarray) -> dict[str, np.ndarray]:
    """The mean and the 95% interval over the first axis, flattened."""
    by_cell = np.sort(np.ascontiguousarray(draws.reshape(len(draws), -1).T), axis=1)  # faster than np.quantile
    summary = {"estimate": by_cell.mean(axis=1, dtype=float)}
    for name, level in (("lower", 0.025), ("upper", 0.975)):
        below, part = divmod(level * (len(draws) - 1), 1)
        low, high = (by_cell[:, min(int(below) + step, len(draws) - 1)].astype(float) for step in (0, 1))
        summary[name] = low + part * (high - low)
    return summary


def _stretch(figures: dict[str, np.ndarray], where: np.ndarray | bool) -> None:
    for end, further in (("lower", np.fmin), ("upper", np.fmax)):
        figures[end] = np.where(where, further(figures[end], figures[f"bound_{end}"]), figures[end])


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

    def linked(self, questions: Sequence[int]) -> bool:
        """Whether the glue saw together every pair of these questions that no survey did."""
        coded = self.study.coded
        pairs = product((q for q in questions if q in coded.only_d1), (q for q in questions if q in coded.only_d2))
        return all(self.glue is not None and self.study.glue_pairs[pair] > 0 for pair in pairs)

    def _is_widened(self, questions: Sequence[int]) -> bool:
        coded = self.study.coded
        pairs = product((q for q in questions if q in coded.only_d1), (q for q in questions if q in coded.only_d2))
        supposed = [set(belief.questions) for belief in coded.beliefs]
        return self.widen and not all(self.linked(pair) or any(set(pair) <= s for s in supposed) for pair in pairs)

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
        figures["base"] = np.repeat(self._base(rows), len(column_cells))
        figures["glue_base"] = np.repeat(self._glue_base(rows, columns), len(column_cells))
        figures["identified"] = np.full(len(figures["base"]), self.linked(rows + columns))
        if not self.linked(rows + columns):
            lower, upper = strata_of(self.study.coded).conditional_bounds(columns, rows)
            figures |= {"bound_lower": lower.ravel(), "bound_upper": upper.ravel()}
            _stretch(figures, self._is_widened(rows + columns))
        figures |= self._belief_flag(len(figures["base"]))
        labels = pd.DataFrame(product(*(q.levels for q in questions)), columns=[q.name for q in questions])
        # A question that is itself called "base" or "lower" keeps its name, and the figure gives way.
        names = {name: f"{name}_" for name in figures if name in labels}
        return pd.concat([labels, pd.DataFrame(figures).rename(columns=names)], axis=1)

    def grid(self, targets: Mapping[str, str], audiences: Mapping[str, str], by: str | None) -> pd.DataFrame:
        """P(target answer | audience answer, segment) for every target, audience and segment, in one pass."""
        wanted, among = self._picks(targets), self._picks(audiences)
        split = [] if by is None else [self.study.position(by)]
        segments = [None] if by is None else self.study.question(by).levels
        if not wanted or not among:
            raise InputError("Choose at least one question for the rows and one for the columns.")
        for (target, _), (audience, _) in product(wanted, among):
            self._refuse_repeats([*split, audience, target])
        posterior = self.posterior
        chances, audience_chances = (
            posterior.answer_chances[:, [posterior.starts[q] + answer for q, answer in picks]]
            for picks in (wanted, among)
        )
        parts = []
        for segment in self._cells(split):
            odds = posterior.membership(split, segment[np.newaxis]) * audience_chances
            membership = (odds / odds.sum(axis=2, keepdims=True)).astype(np.float32)
            parts.append(summarise(membership @ chances.transpose(0, 2, 1)))
        shape = len(segments), len(among), len(wanted)
        segment_at, audience_at, target_at = np.indices(shape).reshape(3, -1)
        columns: dict[str, np.ndarray] = {}
        for name, picks, at in (("target", wanted, target_at), ("audience", among, audience_at)):
            columns[name] = np.array([self.study.questions[q].name for q, _ in picks], object)[at]
            columns[f"{name}_answer"] = np.array([self.study.questions[q].levels[a] for q, a in picks], object)[at]
        columns["segment"] = np.array(segments, object)[segment_at]
        columns |= {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        bases = np.array([self._base([*split, q]).reshape(len(segments), -1)[:, answer] for q, answer in among])
        columns["base"] = bases[audience_at, segment_at]
        columns["glue_base"] = self._grid_glue_base(wanted, among, split, shape).ravel()
        linked = np.array([[self.linked([audience, target]) for target, _ in wanted] for audience, _ in among])
        columns["identified"] = linked[audience_at, target_at]
        lower, upper = self._grid_bounds(wanted, among, split, linked, shape)
        columns |= {"bound_lower": lower.ravel(), "bound_upper": upper.ravel()}
        if not linked.all():
            widened = np.array(
                [[self._is_widened([audience, target]) for target, _ in wanted] for audience, _ in among]
            )
            _stretch(columns, widened[audience_at, target_at])
        return pd.DataFrame(columns | self._belief_flag(lower.size))

    def bases(self, given: list[int], targets: list[int]) -> tuple[np.ndarray, np.ndarray]:
        """The `base` and `glue_base` of each cell of the questions given."""
        return self._base(given), self._glue_base(given, targets)

    def _belief_flag(self, rows: int) -> dict[str, np.ndarray]:
        """Every row is flagged, since a belief moves related questions too."""
        return {"rests_on_belief": np.full(rows, True)} if self.study.beliefs else {}

    def _picks(self, answers: Mapping[str, str]) -> list[tuple[int, int]]:
        return [(self.study.position(name), self.study.question(name).code(answer)) for name, answer in answers.items()]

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

    def _count(self, sample: Sample, questions: list[int], counted: np.ndarray) -> np.ndarray:
        columns = [sample.answers[:, question] for question in questions]
        return cross_totals(columns, self._shape(questions), counted).ravel().astype(np.int64)

    def _base(self, given: list[int]) -> np.ndarray:
        """Real respondents in each audience, in the files that the fit used."""
        samples = [self.study.d1, self.study.d2] + ([] if self.glue is None else [self.glue])
        return np.sum([self._count(sample, given, sample.weights > 0) for sample in samples], axis=0)

    def _glue_base(self, given: list[int], targets: list[int]) -> np.ndarray:
        if self.glue is None:
            return np.zeros(prod(self._shape(given)), np.int64)
        return self._count(self.glue, given, np.all([self.glue.answered(target) for target in targets], axis=0))

    def _grid_glue_base(
        self, wanted: list[tuple[int, int]], among: list[tuple[int, int]], split: list[int], shape: tuple[int, ...]
    ) -> np.ndarray:
        counts = np.zeros(shape, np.int64)
        if self.glue is not None:
            answered = np.array([self.glue.answered(target) for target, _ in wanted], np.float32)
            members = np.array([self.glue.answers[:, q] == answer for q, answer in among], np.float32)
            for segment in range(shape[0]):
                inside = self.glue.answers[:, split[0]] == segment if split else slice(None)
                counts[segment] = members[:, inside] @ answered[:, inside].T
        return counts

    def _grid_bounds(
        self,
        wanted: list[tuple[int, int]],
        among: list[tuple[int, int]],
        split: list[int],
        linked: np.ndarray,
        shape: tuple[int, ...],
    ) -> np.ndarray:
        limits = np.full((2, *shape), np.nan)
        for row, column in np.argwhere(~linked):
            (audience, member), (target, answer) = among[row], wanted[column]
            found = np.array(strata_of(self.study.coded).conditional_bounds([target], [*split, audience]))
            limits[:, :, row, column] = found[..., answer].reshape(2, shape[0], -1)[..., member]
        return limits
