"""How many real respondents stand behind a figure. Weights play no part, except that a weight of 0 leaves one out."""

from collections.abc import Iterable, Sequence
from math import prod

import numpy as np

from fusion_core.caching import once_each
from fusion_core.coded import Pick, Rows


@once_each
def counted_answers(file: Rows) -> np.ndarray:
    """The answers of a file's respondents, as [questions, respondents] so that a question is quick to read."""
    return np.ascontiguousarray(file.answers[file.weights > 0].T)


@once_each
def _answered_by(file: Rows) -> list[int]:
    return np.count_nonzero(counted_answers(file) >= 0, axis=1).tolist()


@once_each
def _kept_counts(_: Rows) -> dict[tuple[int, ...], np.ndarray]:
    return {}


def cells_of(answers: np.ndarray, levels: Sequence[int], questions: Sequence[int]) -> np.ndarray:
    """Each respondent's cell of some questions in `counted_answers`, or -1 if they skipped one."""
    if len(questions) == 1:
        return answers[questions[0]]
    cell = np.zeros(answers.shape[1], np.int64)
    for question in questions:
        cell = cell * levels[question] + answers[question]
    return np.where((answers[list(questions)] >= 0).all(axis=0), cell, -1)


def head_count(file: Rows, levels: Sequence[int], given: Sequence[int], answered: Iterable[int] = ()) -> np.ndarray:
    """The respondents in each cell of the questions `given`, flattened, who also answered those in `answered`."""
    columns, heads, needed = counted_answers(file), _answered_by(file), {*given, *answered}
    cells = prod([levels[question] for question in given])
    if not all(heads[question] for question in needed):
        return np.zeros(cells, np.int64)
    skipped = {question for question in needed if heads[question] < columns.shape[1]}
    # Only a question's own counts are kept: they are few, and nearly every view asks for them.
    kept = _kept_counts(file) if len(given) <= 1 and skipped.issubset(given) else {}
    if tuple(given) not in kept:
        cell = cells_of(columns, levels, given)
        counted = cell[(columns[list(skipped)] >= 0).all(axis=0)] if skipped else cell
        kept[tuple(given)] = np.bincount(counted, minlength=cells)
    return kept[tuple(given)].copy()


def picked_counts(file: Rows, picks: Sequence[Pick], within: Iterable[Pick]) -> np.ndarray:
    """The respondents who gave each of some answers, among those who gave all of the answers `within`."""
    columns, heads, counts = counted_answers(file), _answered_by(file), np.zeros(len(picks), np.int64)
    inside = np.ones(columns.shape[1], bool)
    for question, code in within:
        inside &= columns[question] == code
    for place, (question, code) in enumerate(picks):
        if heads[question]:
            counts[place] = np.count_nonzero((columns[question] == code) & inside)
    return counts
