"""Three surveys and the roles of their questions, as aligned integer codes."""

import copy
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from math import prod

import numpy as np
import pandas as pd

from fusion_core.belief import Belief
from fusion_core.belief_checks import allowed_range, contradictions
from fusion_core.coded import Coded, CodedBelief, Rows, shares
from fusion_core.coding import Question, code_question
from fusion_core.errors import InputError, listed
from fusion_core.roles import Columns, propose_roles
from fusion_core.surveys.labels import spelling_key
from fusion_core.surveys.layouts.counts import as_respondents
from fusion_core.surveys.survey import Survey
from fusion_core.weights import WeightChoice, read_weights, to_effective_size, weight_columns

MOST_QUESTIONS = 300
_MOST_BELIEF_CELLS = 20_000
_DEFAULT_NAMES = {"d1": "D1", "d2": "D2", "glue": "the glue"}
_ASKED_IN = {"shared": ("d1", "d2"), "only_d1": ("d1",), "only_d2": ("d2",)}


@dataclass(frozen=True, eq=False)
class Sample(Rows):
    """One file of a study. Its weights sum to its effective size."""

    survey: Survey
    weight_column: str | None

    @property
    def name(self) -> str:
        return self.survey.name


class Study:
    """Two surveys of different people, and optionally the glue that links them.

    Columns and answers are matched across files by label; case, spacing and dash style make no difference.

    Parameters
    ----------
    d1, d2, glue
        Surveys or DataFrames with a row per respondent. The glue may also be a table of counts.
    shared, only_d1, only_d2
        The questions to model: those of both surveys (A), of the first (B) and of the second (B'). A role left out
        gets the usable columns that fit it.
    weight
        The column of survey weights: one name for every file that has it, or a name (or None) per file, in the
        order d1, d2, glue or keyed by those words.
    beliefs
        Shares to suppose. One that the two surveys rule out is refused; contradictions go in `belief_notes`.

    Raises
    ------
    InputError
        If the files cannot be fused as they stand.
    """

    def __init__(
        self,
        d1: Survey | pd.DataFrame,
        d2: Survey | pd.DataFrame,
        glue: Survey | pd.DataFrame | None = None,
        *,
        shared: Sequence[str] | None = None,
        only_d1: Sequence[str] | None = None,
        only_d2: Sequence[str] | None = None,
        weight: WeightChoice = None,
        beliefs: Iterable[Belief] | None = None,
    ) -> None:
        files = {"d1": d1, "d2": d2} | ({} if glue is None else {"glue": glue})
        surveys = {slot: _as_survey(file, _DEFAULT_NAMES[slot]) for slot, file in files.items()}
        _refuse_repeats(surveys.values())
        if glue is not None:
            surveys["glue"] = as_respondents(surveys["glue"])
        weights = weight_columns(surveys, weight)
        roles = _settle_roles(surveys, {"shared": shared, "only_d1": only_d1, "only_d2": only_d2}, weights.values())
        self.shared, self.only_d1, self.only_d2 = roles.values()
        self.questions, answers, self.notes = _code_answers(surveys, roles)
        samples = {slot: _sample(survey, answers[slot], weights.get(slot)) for slot, survey in surveys.items()}
        self.d1, self.d2, self.glue = samples["d1"], samples["d2"], samples.get("glue")
        if isinstance(glue, pd.DataFrame):
            self.notes += surveys["glue"].notes
        self._positions = {question.name: position for position, question in enumerate(self.questions)}
        if isinstance(weight, str):
            unweighted = [sample.name for sample in self.samples if sample.weight_column is None]
            self.notes += [f"There is no column '{weight}' in {name}, so it is unweighted." for name in unweighted]
        self.beliefs: list[Belief] = []
        self._refuse_unanswered()
        self._refuse_glue_without_pair()
        self._suppose(beliefs)

    def __repr__(self) -> str:
        files = ", ".join(f"{sample.name}: {len(sample):,} rows" for sample in self.samples)
        return f"<Study of {len(self.questions)} questions; {files}>"

    @property
    def samples(self) -> list[Sample]:
        return [sample for sample in (self.d1, self.d2, self.glue) if sample is not None]

    @cached_property
    def coded(self) -> Coded:
        a, b = len(self.shared), len(self.shared) + len(self.only_d1)
        d1, d2, *glue = (Rows(sample.answers, sample.weights) for sample in self.samples)
        beliefs = tuple(
            CodedBelief(*self._codes(b.target, b.given), b.probability, b.respondents) for b in self.beliefs
        )
        levels = tuple(len(question.levels) for question in self.questions)
        return Coded(levels, range(a), range(a, b), range(b, len(levels)), d1, d2, glue[0] if glue else None, beliefs)

    def position(self, name: str) -> int:
        """Where a question stands among `questions`, however its name is spelt."""
        if name in self._positions:
            return self._positions[name]
        for known, position in self._positions.items():
            if spelling_key(known) == spelling_key(str(name)):
                return position
        raise InputError(f"'{name}' is not a question of this study. Choose from {listed(self._positions, 12)}.")

    def question(self, name: str) -> Question:
        return self.questions[self.position(name)]

    def shares(self, name: str, sample: Sample | None = None) -> np.ndarray:
        """A question's weighted answer shares in one file (NaN if it never asked), or in the two surveys."""
        position = self.position(name)
        if sample is None:
            return self.coded.survey_shares(position)
        return shares(sample.totals(position, self.coded.levels[position]))

    def seen_together(self, first: str, second: str) -> int:
        """How many glue respondents answered both questions."""
        return int(self.glue_pairs[self.position(first), self.position(second)])

    @cached_property
    def glue_pairs(self) -> np.ndarray:
        """`seen_together` for every pair, as [questions, questions]."""
        if self.glue is None:
            return np.zeros((len(self.questions),) * 2, np.int64)
        answered = (self.glue.answers[self.glue.weights > 0] >= 0).astype(np.float32)
        return (answered.T @ answered).astype(np.int64)

    def belief_range(self, target: Mapping[str, str], given: Mapping[str, str]) -> tuple[float, float]:
        """The lowest and highest P(target | given) that the two surveys allow."""
        return allowed_range(self.coded, *self._codes(target, given))

    def supposing(self, beliefs: Iterable[Belief]) -> "Study":
        """A copy with these beliefs in place of its own."""
        study = copy.copy(self)
        study.notes = [note for note in self.notes if note not in self.belief_notes]
        study._suppose(beliefs)
        return study

    def _suppose(self, beliefs: Iterable[Belief] | None) -> None:
        beliefs = [beliefs] if isinstance(beliefs, Belief) else list(beliefs or ())
        for belief in beliefs:
            if not isinstance(belief, Belief):
                raise InputError(f"Expected a Belief among the beliefs, not {type(belief).__name__}.")
            low, high = self.belief_range(belief.target, belief.given)
            if not low - 1e-9 <= belief.probability <= high + 1e-9:
                raise InputError(
                    f"The two surveys rule out that {belief.describe()}. They allow from {low:.1%} to {high:.1%} "
                    f"({low:.3f} to {high:.3f}): choose a share in that range."
                )
        self.beliefs = beliefs
        vars(self).pop("coded", None)
        clashes = ("; ".join(beliefs[i].describe() for i in clash) for clash in contradictions(self.coded))
        self.belief_notes = [
            f"These beliefs contradict each other: {clash}. The fit will settle between them. Change or remove one."
            for clash in clashes
        ]
        self.notes += self.belief_notes

    def _codes(self, target: Mapping[str, str], given: Mapping[str, str]) -> tuple[dict[int, int], dict[int, int]]:
        wanted, among = (
            {self.position(name): self.question(name).code(answer) for name, answer in answers.items()}
            for answers in (target, given)
        )
        if wanted.keys() & among.keys():
            raise InputError("A belief has the same question in its target and its audience. Use each question once.")
        if prod(len(self.questions[position].levels) for position in wanted | among) > _MOST_BELIEF_CELLS:
            raise InputError("A belief names too many questions for the surveys to speak of. Use fewer.")
        return wanted, among

    def _refuse_unanswered(self) -> None:
        for role, slots in _ASKED_IN.items():
            for name in getattr(self, role):
                for sample in (getattr(self, slot) for slot in slots):
                    if not sample.answered(self.position(name)).any():
                        raise InputError(f"Nobody in {sample.name} answered '{name}'. Leave that question unused.")

    def _refuse_glue_without_pair(self) -> None:
        if self.glue is not None and not self.glue_pairs[np.ix_(self.coded.only_d1, self.coded.only_d2)].any():
            raise InputError(
                f"Nobody in {self.glue.name} answered both a question of {self.d1.name} ({listed(self.only_d1, 3)}) "
                f"and a question of {self.d2.name} ({listed(self.only_d2, 3)}), so it cannot link them. "
                "Check that its column names match theirs, or fuse without glue."
            )


def _as_survey(file: Survey | pd.DataFrame, default_name: str) -> Survey:
    if isinstance(file, pd.DataFrame):
        file = Survey(file.rename(columns=str), default_name)
    if not isinstance(file, Survey):
        raise InputError(
            f"Expected a Survey or a DataFrame for {default_name}, not {type(file).__name__}. "
            "Read a file with read_survey first."
        )
    if file.data.empty:
        raise InputError(f"There are no respondents in {file.name}. Give a file with a row for each person.")
    return file


def _refuse_repeats(surveys: Iterable[Survey]) -> None:
    for first, second in combinations(surveys, 2):
        if first.data.equals(second.data):
            raise InputError(
                f"The same file was given twice, as {first.name} and as {second.name}. "
                "Replace one of them: fusion needs different surveys."
            )


def _settle_roles(
    surveys: dict[str, Survey], chosen: dict[str, Sequence[str] | None], weights: Iterable[str]
) -> dict[str, list[str]]:
    given = {
        role: [names] if isinstance(names, str) else [str(name) for name in names]
        for role, names in chosen.items()
        if names is not None
    }
    taken = [*(name for names in given.values() for name in names), *set(weights)]
    if repeated := sorted({name for name in taken if taken.count(name) > 1}):
        raise InputError(f"More than one role was given to {listed(repeated)}. Give each column one role.")
    proposed = None if len(given) == len(chosen) else propose_roles(surveys["d1"], surveys["d2"], skip=taken)
    roles = {role: given[role] if role in given else getattr(proposed, role) for role in chosen}
    d1, d2 = surveys["d1"].name, surveys["d2"].name
    if not roles["shared"]:
        raise InputError(
            f"{d1} and {d2} have no shared question. Fusion needs at least one, such as age or gender: "
            "give it the same column name in both files, and the shared role."
        )
    for role, own, other in (("only_d1", d1, d2), ("only_d2", d2, d1)):
        if not roles[role]:
            raise InputError(
                f"{own} has no question of its own, one that {other} did not ask, so there is nothing to fuse. "
                "Check that the files are the right ones, and the roles of their questions."
            )
    if (count := sum(map(len, roles.values()))) > MOST_QUESTIONS:
        raise InputError(
            f"{count:,} questions have a role, and the limit is {MOST_QUESTIONS} modelled questions. "
            "Leave unused those that your tables do not need."
        )
    return roles


def _code_answers(
    surveys: dict[str, Survey], roles: dict[str, list[str]]
) -> tuple[list[Question], dict[str, np.ndarray], list[str]]:
    named = [(role, name) for role, names in roles.items() for name in names]
    columns = {slot: Columns(survey) for slot, survey in surveys.items()}
    # Column order, since nearly everything reads one question at a time.
    answers = {slot: np.full((len(s.data), len(named)), -1, np.int8, order="F") for slot, s in surveys.items()}
    questions, notes = [], []
    for position, (role, name) in enumerate(named):
        found = {slot: columns[slot].find(name) for slot in surveys if slot == "glue" or slot in _ASKED_IN[role]}
        for slot in _ASKED_IN[role]:
            if found[slot] is None:
                raise InputError(
                    f"{surveys[slot].name} has no column '{name}', which its role ({role}) needs. "
                    f"Its columns are {listed(surveys[slot].data.columns, 12)}."
                )
        sources = {slot: (surveys[slot], column) for slot, column in found.items() if column is not None}
        question, codes, remarks = code_question(name, list(sources.values()))
        for slot, column_codes in zip(sources, codes, strict=True):
            answers[slot][:, position] = column_codes
        questions.append(question)
        notes += remarks
    return questions, answers, notes


def _sample(survey: Survey, answers: np.ndarray, weight_column: str | None) -> Sample:
    if weight_column is None:
        return Sample(answers, np.ones(len(answers)), survey, None)
    return Sample(answers, to_effective_size(read_weights(survey, weight_column)), survey, weight_column)
