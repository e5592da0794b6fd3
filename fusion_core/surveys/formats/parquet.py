"""Parquet files."""

import re

import numpy as np
import pandas as pd

from fusion_core.surveys.columns import distinct_names
from fusion_core.surveys.formats.isolation import read_isolated, spelt_out
from fusion_core.surveys.labels import tidy
from fusion_core.surveys.survey import Detected, Survey

_PANDAS_INDEX = re.compile(r"__index_level_\d+__")


def read_parquet(data: bytes, name: str) -> Survey:
    """Read a Parquet file. A categorical column keeps the order of its categories."""
    facts, codes = read_isolated("parquet", data, name)
    notes: list[str] = []
    names = distinct_names([column["name"] for column in facts["columns"]], notes)
    answers, order = {}, {}
    for question, column, places in zip(names, facts["columns"], codes, strict=True):
        if _PANDAS_INDEX.fullmatch(question):
            notes.append(f"The row labels that pandas saved as '{question}' were left out.")
            continue
        texts = [tidy(value) for value in column["values"]]
        answers[question] = spelt_out([text or None for text in texts], places)
        if column["is_ordered"]:
            given = (texts[place] for place in np.unique(places))
            order[question] = list(dict.fromkeys(filter(None, given)))
    return Survey(pd.DataFrame(answers), name=name, notes=notes, order=order, detected=Detected("parquet"))
