"""One survey file, as read."""

from dataclasses import dataclass, field

import pandas as pd


@dataclass(frozen=True, eq=False)
class Survey:
    """The respondents of one file.

    Attributes
    ----------
    data
        A row per respondent. Answers are text labels, and missing answers are NA.
    name
        What messages call the file.
    notes
        What was detected, skipped or looks wrong.
    wording
        The question behind a column name, where the file gives one.
    order
        A column's answers in scale order, where the file gives one. Other columns sort naturally.
    unused
        Columns that get no role unless the user gives them one, each with its reason.
    """

    data: pd.DataFrame
    name: str = "survey"
    notes: list[str] = field(default_factory=list)
    wording: dict[str, str] = field(default_factory=dict)
    order: dict[str, list[str]] = field(default_factory=dict)
    unused: dict[str, str] = field(default_factory=dict)
