"""How often the pooled regression's 95% intervals hold the population's coefficient, with and without glue."""

from itertools import product

import numpy as np
import pandas as pd

import fusion_core as fc
from benchmarks.populations import Population, populations
from benchmarks.samples import draw_study
from fusion_core.analysis.tables.logistic import fit_file
from fusion_core.analysis.tables.regression import regress, specify
from fusion_core.fitting.methods import METHODS
from fusion_core.fusion import Fit

SEEDS = range(100, 103)
GLUES = {"1,000 people": ("large", "auto"), "300 people": ("small", "auto"), "none": ("large", "ignore")}


def scored_terms(fit: Fit, population: Population) -> pd.DataFrame:
    """Regress each of the first three B on two A, a B' and the interaction of that B' with the two-answer A."""
    study, tables = fit.study, []
    people = np.column_stack([pd.Index(q.levels).get_indexer(population.people[q.name]) for q in study.questions])
    for name, other in zip(population.only_d1[:3], population.only_d2, strict=False):
        outcome = name, population.people[name].mode()[0]
        predictors, interactions = [*population.shared[:2], other], [(population.shared[1], other)]
        model = specify(study, outcome, predictors, interactions)
        truth, _ = fit_file(model, people, np.ones(len(people)))
        crosses = [study.position(other) in dict(term) for term in model.terms]
        tables.append(regress(fit, outcome, predictors, interactions).assign(truth=truth, crosses=crosses)[1:])
    return pd.concat(tables).dropna(subset="truth")


def summary(terms: pd.DataFrame) -> pd.Series:
    known = terms[terms["estimable"]]
    held = known["truth"].between(known["lower"], known["upper"])
    linking = known["crosses"] & ~known["interaction"]
    return pd.Series(
        {
            "terms": len(terms),
            "not estimable": len(terms) - len(known),
            "all": held.mean(),
            "A": held[~known["crosses"]].mean(),
            "B'": held[linking].mean(),
            "B' terms": linking.sum(),
            "A x B'": held[known["interaction"]].mean(),
            "B' width": (known["upper"] - known["lower"])[linking].mean(),
            "B' effect kept": (known["estimate"] * known["truth"])[linking].sum()
            / (known["truth"][linking] ** 2).sum(),
        }
    )


def main() -> None:
    tables = []
    for (glue, (scenario, use)), method, population, seed in product(GLUES.items(), METHODS, populations(), SEEDS):
        fit = fc.fuse(draw_study(population, scenario, seed), method=method, glue=use, seed=seed)
        tables.append(scored_terms(fit, population).assign(glue=glue, method=method))
    print(
        pd.concat(tables, ignore_index=True).groupby(["glue", "method"], sort=False).apply(summary).round(2).to_string()
    )


if __name__ == "__main__":
    main()
