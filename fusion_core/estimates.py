"""Labelled tables of probabilities from a posterior, with their intervals, bases and bounds."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from math import prod

import numpy as np
import pandas as pd

from fusion_core.bases import head_count
from fusion_core.coded import Pick
from fusion_core.errors import InputError, listed
from fusion_core.model.posterior import Posterior
from fusion_core.model.summaries import summarise
from fusion_core.strata import strata_of
from fusion_core.study import Sample, Study

_MOST_CELLS = 200_000
_NUMBERS_AT_ONCE = 10_000_000


def stretch(figures: dict[str, np.ndarray], where: np.ndarray | bool) -> None:
    """Widen intervals to their bounds."""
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

    @cached_property
    def samples(self) -> list[Sample]:
        """The files that the fit used: D1, D2, then the glue unless it was ignored."""
        return [self.study.d1, self.study.d2, *([] if self.glue is None else [self.glue])]

    @cached_property
    def unlinked(self) -> np.ndarray:
        """The pairs that no file of the fit asked together, as [questions, questions]."""
        coded = self.study.coded
        pairs = np.zeros((len(coded.levels),) * 2, bool)
        pairs[np.ix_(coded.only_d1, coded.only_d2)] = self.glue is None or self.study.glue_links == 0
        return pairs | pairs.T

    @cached_property
    def widened(self) -> np.ndarray:
        """The `unlinked` pairs whose intervals are stretched."""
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
        row_cells, column_cells = self.cells(rows), self.cells(columns)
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
            stretch(figures, bool(self.widened[np.ix_(rows + columns, rows + columns)].any()))
        figures |= self.belief_flag(len(figures["base"]))
        labels = pd.DataFrame(product(*(q.levels for q in questions)), columns=[q.name for q in questions])
        # A question that is itself called "base" or "lower" keeps its name, and the figure gives way.
        names = {name: f"{name}_" for name in figures if name in labels}
        return pd.concat([labels, pd.DataFrame(figures).rename(columns=names)], axis=1)

    def places(self, picks: Sequence[Pick]) -> np.ndarray:
        """Where some answers lie among all questions' answers."""
        questions, codes = np.transpose(picks)
        return self.posterior.starts[questions] + codes

    def picked_chances(self, picks: Sequence[Pick]) -> np.ndarray:
        """P(answer | class), as [draws, picks, classes]."""
        return self.posterior.answer_chances.take(self.places(picks), axis=1)

    def base(self, given: Sequence[int], answered: Sequence[int] = ()) -> np.ndarray:
        """Real respondents in each cell of the questions given, in the files used, who answered some others too."""
        first, second = (head_count(file, self.posterior.levels, given, answered) for file in self.samples[:2])
        return first + second + self.glue_base(given, answered)

    def glue_base(self, given: Sequence[int], answered: Sequence[int]) -> np.ndarray:
        """The glue's part of `base`."""
        if self.glue is None:
            return np.zeros(prod(self._shape(given)), np.int64)
        return head_count(self.glue, self.posterior.levels, given, answered)

    def belief_flag(self, rows: int) -> dict[str, np.ndarray]:
        """Every row is flagged, since a belief moves related questions too."""
        return {"rests_on_belief": np.full(rows, True)} if self.study.beliefs else {}

    def _shape(self, questions: Sequence[int]) -> list[int]:
        return [self.posterior.levels[question] for question in questions]

    def cells(self, questions: Sequence[int]) -> np.ndarray:
        """Every combination of answers, as [cells, questions]."""
        shape = self._shape(questions)
        return np.indices(shape).reshape(len(shape), prod(shape)).T

    def refuse_repeats(self, questions: list[int]) -> None:
        if repeated := {self.study.questions[q].name for q in questions if questions.count(q) > 1}:
            raise InputError(f"{listed(sorted(repeated))} appears twice in this table. Use each question once.")

    def _refuse_unanswerable(self, given: list[int], targets: list[int]) -> None:
        if not targets:
            raise InputError("There is no target question. Name at least one.")
        self.refuse_repeats(given + targets)
        cells = prod(self._shape(given + targets))
        if cells > _MOST_CELLS or prod(self._shape(targets)) > _MOST_CELLS // 50:
            raise InputError(f"This table would have {cells:,} cells, which is too many. Ask for fewer questions.")
