"""The lightest reweighting under which the glue looks like the surveys."""

import numpy as np
from scipy.special import chdtrc

from fusion_core.glue.records import raked, sides
from fusion_core.study.coded import Coded, Rows, shares

_CHANCE = 0.002
_MOST_QUESTIONS = 20


def balanced(coded: Coded, glue: Rows, use: str, source: str | None) -> Rows:
    """Rake on one question after another, the most unlike the surveys first, while any differs beyond chance.

    Raking on all of a hundred questions would spend half the glue's effective size on their noise. Appended glue stays
    as it is, and glue of which one conditional holds is raked only on that conditional's given questions.
    """
    if use == "append":
        return glue
    one_sided = use == "construct" and source not in (None, "both")
    left = sides(coded, str(source))[1] if one_sided else coded.asked_by_glue(range(len(coded.levels)))
    sizes = {question: coded.d1.size(question) + coded.d2.size(question) for question in left}
    chosen, current = list[int](), glue
    while left and len(chosen) < _MOST_QUESTIONS:
        chance, _, question = min((*_unlike(coded, current, q, sizes[q]), q) for q in left)
        if chance > _CHANCE:
            break
        left.remove(question)
        chosen.append(question)
        current = raked(coded, glue, chosen)
    return current


def _unlike(coded: Coded, glue: Rows, question: int, survey_size: float) -> tuple[float, float]:
    """The p-value of a question's gap, then what breaks ties among those too small to represent."""
    ours, theirs = shares(glue.totals(question, coded.levels[question])), coded.survey_shares(question)
    size = 1 / (1 / glue.size(question) + 1 / survey_size)
    chi_square = size * ((ours - theirs) ** 2 / np.maximum(theirs, 1 / size)).sum()
    return float(chdtrc(max(len(ours) - 1, 1), chi_square)), -float(chi_square)
