"""Recodes that would line the files up, for the user to confirm."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from fusion_core.errors import listed
from fusion_core.surveys.bands import as_number, band_like, parse_bands, shared_bands
from fusion_core.surveys.columns import MAX_ANSWERS
from fusion_core.surveys.labels import encode, in_declared_order, spelling_key
from fusion_core.surveys.recipe import Band, Relabel, Rename, Step
from fusion_core.surveys.similarity import answer_likeness, question_likeness
from fusion_core.surveys.survey import Survey

_LIKELY, _SURE, _CLEAR_LEAD = 0.65, 0.95, 0.08
_MOST_NUMBERS = 100_000


@dataclass(frozen=True)
class Suggestion:
    """`sure` is False for a guess, which the user should look at closely."""

    question: str
    summary: str
    sure: bool
    steps: tuple[Step, ...]


class _Files:
    """The files' columns by spelling key, and their answers, each worked out once."""

    def __init__(self, surveys: Mapping[str, Survey]) -> None:
        self.surveys = surveys
        self.columns = {slot: {spelling_key(c): c for c in s.data.columns} for slot, s in surveys.items()}
        self._labels: dict[tuple[str, str], list[str]] = {}

    def labels(self, slot: str, column: str) -> list[str]:
        """A column's answers, in the file's order where it has one."""
        if (slot, column) not in self._labels:
            survey = self.surveys[slot]
            values = survey.data[column].drop_duplicates()
            found = encode(values)[1] if len(values) <= _MOST_NUMBERS else []
            self._labels[slot, column] = in_declared_order(found, survey.order.get(column, ()))
        return self._labels[slot, column]

    def unmatched(self, slot: str, other: str) -> list[str]:
        """The questions that the other file lacks."""
        lacking = (column for key, column in self.columns[slot].items() if key not in self.columns[other])
        return [column for column in lacking if _may_be_question(self.surveys[slot], column)]


def suggest_matches(surveys: Mapping[str, Survey]) -> list[Suggestion]:
    """Find columns that look like one question under different names. The first survey's name is kept."""
    files, suggestions = _Files(surveys), []
    renamed: dict[tuple[str, str], str] = {}
    for reference, slot in (("d1", "d2"), ("d1", "glue"), ("d2", "glue")):
        if not {reference, slot} <= surveys.keys():
            continue
        # A glue column that one survey already has by name needs no other match.
        taken = {key for s in surveys if slot == "glue" and s != slot for key in files.columns[s]}
        ours = [
            c for c in files.unmatched(slot, reference) if spelling_key(c) not in taken and (slot, c) not in renamed
        ]
        for theirs, column, sure in _mutual_best(files, reference, files.unmatched(reference, slot), slot, ours):
            name = renamed.get((reference, theirs), theirs)
            given = {new for (file, _), new in renamed.items() if file == slot}
            if spelling_key(name) in files.columns[slot] or name in given:
                continue
            renamed[slot, column] = name
            summary = (
                f"'{column}' in {surveys[slot].name} looks like the same question as "
                f"'{theirs}' in {surveys[reference].name}."
            )
            suggestions.append(Suggestion(name, summary, sure, (Rename(slot, column, name),)))
    return suggestions


def _mutual_best(
    files: _Files, first: str, rows: list[str], second: str, columns: list[str]
) -> Iterator[tuple[str, str, bool]]:
    """Pairs in which each is clearly the other's best match, and whether they read the same."""
    if not rows or not columns:
        return
    texts = [
        [(name, files.surveys[slot].wording.get(name, "")) for name in names]
        for slot, names in ((first, rows), (second, columns))
    ]
    likeness = question_likeness(*texts)
    for row in np.flatnonzero(likeness.max(axis=1) >= _LIKELY):
        column = likeness[row].argmax()
        score = likeness[row, column]
        rivals = np.concatenate([np.delete(likeness[row], column), np.delete(likeness[:, column], row)])
        if score - rivals.max(initial=0) >= _CLEAR_LEAD:
            yield rows[row], columns[column], bool(score >= _SURE)


def suggest_answers(surveys: Mapping[str, Survey]) -> list[Suggestion]:
    """Find recodes for columns that have one name in several files, but different answers."""
    files, suggestions = _Files(surveys), []
    for key in dict.fromkeys(key for columns in files.columns.values() for key in columns):
        holders = {slot: columns[key] for slot, columns in files.columns.items() if key in columns}
        if len(holders) < 2 or not any(_may_be_question(surveys[slot], c) for slot, c in holders.items()):
            continue
        labels = {slot: found for slot, column in holders.items() if (found := files.labels(slot, column))}
        if len({frozenset(map(spelling_key, found)) for found in labels.values()}) > 1:
            suggestions += _line_up(files, holders, labels)
    return suggestions


def _line_up(files: _Files, holders: dict[str, str], labels: dict[str, list[str]]) -> list[Suggestion]:
    question = next(iter(holders.values()))
    worded = {slot: found for slot, found in labels.items() if not _all_numbers(found)}
    if not worded:
        return []
    recodes = _coarsen(worded)
    reference = next(iter(worded))
    wanted = list(dict.fromkeys(recodes.get(reference, {}).get(label, label) for label in worded[reference]))
    banded = [slot for slot, found in labels.items() if slot not in worded and _fit_bands(found, wanted)]
    steps: list[Step] = [Relabel(slot, (holders[slot],), dict(mapping)) for slot, mapping in recodes.items()]
    steps += [Band(slot, (holders[slot],), tuple(parse_bands(wanted) or ())) for slot in banded]
    summary = f"The files group '{question}' differently. They can all use {listed(wanted, 8)}."
    suggestions = [Suggestion(question, summary, True, tuple(steps))] if steps else []
    for slot, found in labels.items():
        if slot == reference or slot in banded or (recodes and slot in worded) or len(found) > MAX_ANSWERS:
            continue
        mapping, sure = _match_labels(found, wanted) if slot in worded else (_match_codes(found, wanted), False)
        if mapping:
            changes = "; ".join(f"'{old}' as '{new}'" for old, new in mapping.items())
            doubt = "" if slot in worded else " Codes mean different things in different files: check its codebook."
            summary = f"For '{question}' in {files.surveys[slot].name}, read {changes}.{doubt}"
            suggestions.append(Suggestion(question, summary, sure, (Relabel(slot, (holders[slot],), dict(mapping)),)))
    return suggestions


def _may_be_question(survey: Survey, column: str) -> bool:
    """Numbers that are unused only for being too many can still be banded."""
    return column not in survey.unused or "different answer" in survey.unused[column]


def _all_numbers(labels: list[str]) -> bool:
    """Bare codes or amounts. Amounts may have a top code or a refusal among them."""
    words = sum(as_number(label) is None for label in labels)
    return words == 0 or (words <= 2 and len(labels) > 15)


def _coarsen(worded: dict[str, list[str]]) -> dict[str, dict[str, str]]:
    """Each file's changes to reach the bands that all share, if their answers are bands."""
    common = shared_bands(list(worded.values())) if len(worded) > 1 else None
    changes = (
        {old: new for old, new in mapping.items() if spelling_key(old) != spelling_key(new)} for mapping in common or []
    )
    return {slot: mapping for slot, mapping in zip(worded, changes, strict=False) if mapping}


def _fit_bands(numbers: list[str], bands: list[str]) -> bool:
    """Whether numbers belong in these bands, rather than being codes for them."""
    if not parse_bands(bands) or numbers == [str(code + 1) for code in range(len(bands))]:
        return False
    placed = [band for band in band_like(numbers, bands).values() if band is not None]
    return len(set(placed)) > 1 and len(placed) >= 0.8 * len(numbers)


def _leftovers(labels: list[str], others: list[str]) -> list[str]:
    keys = set(map(spelling_key, others))
    return [label for label in labels if spelling_key(label) not in keys]


def _match_labels(labels: list[str], wanted: list[str]) -> tuple[dict[str, str], bool]:
    """Pair off the answers that only one side has, where each is the other's only best match."""
    ours, theirs = _leftovers(labels, wanted), _leftovers(wanted, labels)
    if not ours or not theirs or len(theirs) > MAX_ANSWERS:
        return {}, False
    scores = np.array([[answer_likeness(label, other) for other in theirs] for label in ours])
    best = (scores > 0) & (scores == scores.max(axis=0)) & (scores == scores.max(axis=1, keepdims=True))
    pairs = np.argwhere(best & (best.sum(axis=0) == 1) & (best.sum(axis=1, keepdims=True) == 1))
    return {ours[i]: theirs[j] for i, j in pairs}, all(scores[i, j] == 1 for i, j in pairs)


def _match_codes(codes: list[str], wanted: list[str]) -> dict[str, str]:
    """Guess that bare codes follow the order of the other file's answers."""
    if len(codes) != len(wanted):
        return {}
    if codes == ["0", "1"] and answer_likeness(wanted[0], "yes") == 1:
        return {"0": wanted[1], "1": wanted[0]}
    return {code: label for code, label in zip(codes, wanted, strict=True) if code != label}
