"""The split test: error, coverage and width under both methods, for five kinds of glue and survey."""

import warnings
from itertools import product

import pandas as pd

import fusion_core as fc
from benchmarks.populations import populations
from benchmarks.samples import SCENARIOS, draw_study
from fusion_core.analysis.checks.scoring import score_fit
from fusion_core.fitting.methods import METHODS

SEEDS = range(100, 103)


def main() -> None:
    warnings.filterwarnings("ignore", "The paper's method cannot use survey weights")
    rows = []
    for scenario, population, seed in product(SCENARIOS, populations(), SEEDS):
        study = draw_study(population, scenario, seed)
        for method in METHODS:
            figures = score_fit(fc.fuse(study, method=method, seed=seed), population.people, population.shared[:2])
            rows.append({"scenario": scenario, "method": method} | figures)
    print(pd.DataFrame(rows).groupby(["scenario", "method"], sort=False).mean().round(2).to_string())


if __name__ == "__main__":
    main()
