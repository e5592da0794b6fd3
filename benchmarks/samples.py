"""Surveys and glue drawn from a population, sound or selected."""

from typing import Any

import numpy as np
import pandas as pd

import fusion_core as fc
from benchmarks.populations import Population

SURVEY_SIZE = 2000
SCENARIOS = ("small", "large", "biased", "weighted", "keen")


def glue_columns(population: Population) -> list[str]:
    return population.shared[:2] + population.only_d1 + population.only_d2


def _commonest(people: pd.DataFrame, name: str) -> pd.Series:
    return people[name] == people[name].mode()[0]


def draw_study(population: Population, scenario: str, seed: int, glue_size: int | None = None) -> fc.Study:
    """Two surveys of 2,000, and glue of 300 ("small") or 1,000.

    "biased" glue is selected on A and B', and "keen" glue on B and B'. "weighted" surveys each oversample on one of
    their own answers, and carry the weights that undo it.
    """
    people, rng = population.people, np.random.default_rng([seed, SCENARIOS.index(scenario)])
    a, b, other = (1 + 3.0 * _commonest(people, names[0]) for names in population.roles.values())
    even = pd.Series(1.0, people.index)

    def draw(size: int, columns: list[str], odds: pd.Series) -> pd.DataFrame:
        sample = people.sample(size, replace=True, weights=odds, random_state=rng)[columns]
        return (sample.assign(weight=1 / odds[sample.index].to_numpy()) if weighted else sample).reset_index(drop=True)

    weighted = scenario == "weighted"
    d1 = draw(SURVEY_SIZE, population.shared + population.only_d1, b if weighted else even)
    d2 = draw(SURVEY_SIZE, population.shared + population.only_d2, other if weighted else even)
    size = glue_size or (300 if scenario == "small" else 1000)
    glue = draw(size, glue_columns(population), {"biased": a * other, "keen": b * other}.get(scenario, even))
    roles: dict[str, Any] = population.roles
    return fc.Study(d1, d2, glue, **roles, weight="weight" if weighted else None)


def redrawn_glue(people: pd.DataFrame, shared: list[str], b: str, other: str, rng: np.random.Generator) -> pd.DataFrame:
    """The paper's non-representative glue, in which P(B | A, B') alone is the population's.

    Half of those outside two favoured groups are dropped, B' is redrawn at 0.7, 0.15 and 0.15, and B is drawn from
    the people with the same A and B'.
    """
    age, gender = (pd.factorize(people[name], sort=True)[0] for name in shared)
    glue = people[(gender == 1) | (age == age.max()) | (rng.random(len(people)) < 0.5)][shared].reset_index(drop=True)
    glue[other] = rng.choice(people[other].value_counts().index, len(glue), p=[0.7, 0.15, 0.15])
    donors = people.groupby([*shared, other])[b]
    parts = [
        rows.assign(**{b: rng.choice(donors.get_group(cell), len(rows))})
        for cell, rows in glue.groupby([*shared, other])
        if cell in donors.groups
    ]
    return pd.concat(parts, ignore_index=True)


def halves(population: Population, rng: np.random.Generator) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """As in the paper: 3,567 people with one B and one three-answer B', and the two surveys that they split into."""
    b, other = population.paper_pair
    people = population.people.sample(3567, random_state=rng)[[*population.shared, b, other]].reset_index(drop=True)
    return people, people[:1784].drop(columns=other), people[1784:].drop(columns=b)
