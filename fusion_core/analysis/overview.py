"""What the files hold, before any model: counts, missingness, and answers across files."""

import re
from collections import Counter

import numpy as np
import pandas as pd

from fusion_core.caching import once_each
from fusion_core.coded import effective_size
from fusion_core.frechet import bound_widths
from fusion_core.study import Study
from fusion_core.surveys.survey import Survey
from fusion_core.weights import read_weights

_LONG_WORDING = 40
_GRID_ITEM = re.compile(r"(?P<stem>.{20,}?(?:[?:](?: -)?| -| (?=\[)))\s*\[?(?<=[ \[])(?P<item>[^\[\]]+)\]?")


def _without_grid_stems(wording: dict[str, str]) -> dict[str, str]:
    """Cut long rows of a grid ("Which have you used? Library") down to their items, where those stay distinct."""
    parts = {name: match for name, text in wording.items() if (match := _GRID_ITEM.fullmatch(text))}
    stems = Counter(match["stem"] for match in parts.values())
    long_stems = {match["stem"] for name, match in parts.items() if len(wording[name]) > _LONG_WORDING}
    uses = Counter([*wording.values(), *(match["item"] for match in parts.values())])
    ambiguous = {match["stem"] for match in parts.values() if uses[match["item"]] > 1}
    cut = {stem for stem in long_stems - ambiguous if stems[stem] > 1}
    return wording | {name: match["item"] for name, match in parts.items() if match["stem"] in cut}


def question_labels(study: Study) -> dict[str, str]:
    """A short, distinct label for each question: its wording, with its column name where wordings repeat."""
    return dict(_question_labels(study))


@once_each
def _question_labels(study: Study) -> dict[str, str]:
    wording = _without_grid_stems({question.name: question.wording or question.name for question in study.questions})
    uses = Counter(wording.values())
    return {name: text if uses[text] == 1 else f"{name}: {text}" for name, text in wording.items()}


def column_summary(survey: Survey) -> pd.DataFrame:
    """A row per column: ``column``, ``answered``, ``missing`` (a share), ``answers`` (distinct) and ``commonest``."""
    rows = []
    for name, column in survey.data.items():
        counts = column.value_counts()
        answered = int(counts.sum())
        commonest = ", ".join(str(answer) for answer in counts.index[:4])
        rows.append((name, answered, 1 - answered / max(1, len(column)), len(counts), commonest))
    return pd.DataFrame(rows, columns=["column", "answered", "missing", "answers", "commonest"])


def missing_share(summary: pd.DataFrame) -> float:
    """The share of a file's cells that are blank, from its `column_summary`."""
    return float(summary["missing"].mean())


def weighted_size(survey: Survey, column: str) -> tuple[float, int]:
    """A file's effective size under a weight column, and how many respondents a weight of 0 leaves out."""
    weights = read_weights(survey, column)
    return effective_size(weights / weights.max()), int((weights == 0).sum())


def weighted_files(study: Study) -> list[str]:
    """The names of the files that have a survey weight."""
    return [sample.name for sample in study.samples if sample.weight_column is not None]


def answers_across_files(study: Study, question: str) -> pd.DataFrame:
    """A question's answer shares: a row per answer, and a column for each of d1, d2 and glue that asked it."""
    samples = {"d1": study.d1, "d2": study.d2, "glue": study.glue}
    shares = {slot: study.shares(question, sample) for slot, sample in samples.items() if sample is not None}
    asked = {slot: values for slot, values in shares.items() if not np.isnan(values).all()}
    return pd.DataFrame(asked, index=list(study.question(question).levels))


def labelled_widths(study: Study) -> pd.DataFrame:
    """`bound_widths` with each question's label, in ``d1_label`` and ``d2_label``."""
    widths = bound_widths(study)
    labels = question_labels(study)
    return widths.assign(
        d1_label=widths["d1_question"].map(labels),
        d2_label=widths["d2_question"].map(labels),
    )


def mean_widths(widths: pd.DataFrame) -> tuple[float, float]:
    """The mean distance between the bounds, in points: with the shared questions, and without them."""
    return 100 * float(widths["width"].mean()), 100 * float(widths["width_without_shared"].mean())
