"""Do the two surveys describe one population, and which shared questions help?"""

from itertools import product

import numpy as np
import pandas as pd

from fusion_core.glue.check import allowed_gap, count_tests
from fusion_core.study.roles import Columns
from fusion_core.study.strata import Strata
from fusion_core.study.study import Study
from fusion_core.surveys.similarity import question_words

_MOST_PAIRS = 100


def differences(study: Study) -> pd.DataFrame:
    """The shared questions on which D1 and D2 differ by more than chance, each with its widest such gap.

    Columns: `question`, `answer`, and that answer's weighted share in `d1` and `d2`. The widest gap comes first.
    """
    tests, rows = count_tests([study.coded.levels[q] for q in study.coded.shared]), []
    for position, name in enumerate(study.shared):
        first, second = (study.shares(name, sample) for sample in (study.d1, study.d2))
        allowed = allowed_gap(first, study.d1.size(position), second, study.d2.size(position), tests)
        gaps = np.where(np.abs(first - second) > allowed, np.abs(first - second), 0)
        if gaps.any():
            answer = int(gaps.argmax())
            rows.append((name, study.questions[position].levels[answer], first[answer], second[answer]))
    rows.sort(key=lambda row: -abs(row[2] - row[3]))
    return pd.DataFrame(rows, columns=["question", "answer", "d1", "d2"])


def worded_apart(study: Study) -> dict[str, tuple[str, str]]:
    """Shared questions whose wordings in D1 and D2 have no word in common: one name, such as Q5, for two questions."""
    surveys, found = [(sample.survey, Columns(sample.survey)) for sample in (study.d1, study.d2)], {}
    for name in study.shared:
        first, second = (survey.wording.get(columns.find(name) or "", "") for survey, columns in surveys)
        ours, theirs = question_words(first), question_words(second)
        if ours and theirs and not ours & theirs:
            found[name] = first, second
    return found


def rank_shared(study: Study) -> pd.DataFrame:
    """How far each shared question alone narrows the bounds, best first.

    `narrowing` is the fall in their mean width, as a share of people, over up to 100 pairs of a B and a B'.
    """
    coded = study.coded
    pairs = np.random.default_rng(0).permutation(list(product(coded.only_d1, coded.only_d2)))[:_MOST_PAIRS].tolist()

    def width(shared: list[int]) -> float:
        strata = Strata(coded, shared)
        return float(np.mean([strata.mean_width(*pair) for pair in pairs]))

    widest = width([])
    narrowing = [max(0.0, widest - width([question])) for question in coded.shared]
    ranking = pd.DataFrame({"question": study.shared, "narrowing": narrowing})
    return ranking.sort_values("narrowing", ascending=False, ignore_index=True)
