"""How often the glue check gives each verdict, in percent of draws."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd

import fusion_core as fc
from benchmarks.populations import Population, populations
from benchmarks.samples import SCENARIOS, draw_study, halves, redrawn_glue
from tests.glue.test_check import WIDE_DESIGNS, wide_study

DRAWS = 60
WIDE_SEEDS = range(100, 120)


def _study(population: Population, design: str, seed: int) -> fc.Study:
    if design in SCENARIOS:
        return draw_study(population, design, seed)
    rng = np.random.default_rng(seed)
    people, d1, d2 = halves(population, rng)
    return fc.Study(d1, d2, redrawn_glue(people, population.shared[:2], *population.paper_pair, rng))


def _studies() -> Iterator[tuple[str, str, int, fc.Study]]:
    for design, population, seed in product([*SCENARIOS, "paper's design"], populations(), range(DRAWS)):
        yield design, population.name, seed, _study(population, design, seed)
    for design, seed in product(WIDE_DESIGNS, WIDE_SEEDS):
        yield f"wide, {design}", "simulated", seed, wide_study(design, seed)


def main() -> None:
    rows = []
    for design, survey, seed, study in _studies():
        check = fc.check_glue(study, seed=seed)
        rows.append(
            {
                "design": design,
                "survey": survey,
                "keeps B|A,B'": check.d1_given_d2,
                "keeps B'|A,B": check.d2_given_d1,
                "keeps both": check.d1_given_d2 and check.d2_given_d1,
                "appends": check.use == "append",
            }
        )
    verdicts = pd.DataFrame(rows)
    print((100 * verdicts.groupby(["design", "survey"], sort=False).mean()).round().to_string(), end="\n\n")
    print((100 * verdicts.drop(columns="survey").groupby("design", sort=False).mean()).round().to_string())


if __name__ == "__main__":
    main()
