"""The steps from files and roles to one matrix of answer codes per file, and what each step refuses."""

from collections.abc import Iterable, Sequence
from itertools import combinations

import numpy as np
import pandas as pd

from fusion_core.errors import InputError, listed
from fusion_core.study.coding import Question, code_question
from fusion_core.study.roles import Columns, propose_roles
from fusion_core.surveys.survey import Survey

MOST_QUESTIONS = 300
ASKED_IN = {"shared": ("d1", "d2"), "only_d1": ("d1",), "only_d2": ("d2",)}


def as_survey(file: Survey | pd.DataFrame, default_name: str) -> Survey:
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


def refuse_repeats(surveys: Iterable[Survey]) -> None:
    for first, second in combinations(surveys, 2):
        if first.data.equals(second.data):
            raise InputError(
                f"The same file was given twice, as {first.name} and as {second.name}. "
                "Replace one of them: fusion needs different surveys."
            )


def refuse_two_roles(names: Sequence[str]) -> None:
    if repeated := sorted({name for name in names if names.count(name) > 1}):
        raise InputError(f"More than one role was given to {listed(repeated)}. Give each column one role.")


def settle_roles(
    surveys: dict[str, Survey], chosen: dict[str, Sequence[str] | None], weights: Iterable[str]
) -> dict[str, list[str]]:
    given = {
        role: [names] if isinstance(names, str) else [str(name) for name in names]
        for role, names in chosen.items()
        if names is not None
    }
    taken = [*(name for names in given.values() for name in names), *set(weights)]
    refuse_two_roles(taken)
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


def code_answers(
    surveys: dict[str, Survey], roles: dict[str, list[str]]
) -> tuple[list[Question], dict[str, np.ndarray], list[str]]:
    named = [(role, name) for role, names in roles.items() for name in names]
    columns = {slot: Columns(survey) for slot, survey in surveys.items()}
    # Column order, since nearly everything reads one question at a time.
    answers = {slot: np.full((len(s.data), len(named)), -1, np.int8, order="F") for slot, s in surveys.items()}
    questions, notes = [], []
    for position, (role, name) in enumerate(named):
        found = {slot: columns[slot].find(name) for slot in surveys if slot == "glue" or slot in ASKED_IN[role]}
        for slot in ASKED_IN[role]:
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
