"""A real survey, split into three files of different people."""

from functools import cache
from importlib.resources import files

import numpy as np
import pandas as pd

from fusion_core.demos.demo import Demo, Samples
from fusion_core.surveys.labels import natural_order

EXTRACT = "meps_1996.csv"
SHARED = ["Age", "Gender", "Region", "Ethnicity"]
HEALTH_QUESTIONS = ["Has health insurance", "In good health", "Has a health limitation"]
LIFE_QUESTIONS = ["Education", "Self-employed", "Married", "Family size"]
GLUE_SIZE = 1_200


@cache
def _read_extract() -> pd.DataFrame:
    with files("fusion_core.demos").joinpath(EXTRACT).open("rb") as file:
        people = pd.read_csv(file, dtype="str", na_filter=False)
    return people.astype({name: pd.CategoricalDtype(natural_order(column.unique())) for name, column in people.items()})


def _split(people: pd.DataFrame) -> Samples:
    shuffled = people.iloc[np.random.default_rng(1996).permutation(len(people))]
    glue, others = shuffled.iloc[:GLUE_SIZE], shuffled.iloc[GLUE_SIZE:]
    return (
        others.iloc[0::2][SHARED + HEALTH_QUESTIONS],
        others.iloc[1::2][SHARED + LIFE_QUESTIONS],
        glue[["Age", "Gender", *HEALTH_QUESTIONS, *LIFE_QUESTIONS]],
    )


HEALTH = Demo(
    title="Health insurance (real survey)",
    description=(
        "Who goes without health insurance? A real US survey is split at random into three sets of people. One keeps "
        f"the questions on health and cover, one those on education, work and family, and {GLUE_SIZE:,} people keep "
        "both. The whole survey shows how close the fusion comes."
    ),
    credit=(
        "US Medical Expenditure Panel Survey, 1996: a subset of the data of Perry and Rosen (2004), from the online "
        "complements to Stock and Watson (2007), distributed as HealthInsurance in the R package AER. "
        "Age and family size are banded here, and the answers relabelled."
    ),
    file_names=("health_and_cover.csv", "work_and_family.csv", "bridge_survey.csv"),
    make_population=_read_extract,
    draw_samples=_split,
)
