"""The paper's three simulation studies, repeated on public surveys under each method."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd

import fusion_core as fc
from benchmarks.populations import Population, populations
from benchmarks.samples import halves, redrawn_glue
from fusion_core.analysis.checks.scoring import hellinger, misplaced
from fusion_core.cells.cells import Cells
from fusion_core.fitting.methods import METHODS
from fusion_core.study.conditions import every_cell


def _designs(
    population: Population, people: pd.DataFrame, rng: np.random.Generator
) -> Iterator[tuple[str, pd.DataFrame | None, str]]:
    """Each design's name, its glue, and the way to use that."""
    (age, gender), pair = population.shared[:2], list(population.paper_pair)
    yield "no glue", None, "ignore"
    for name, shared in (("none", []), ("second", [gender]), ("first", [age]), ("both", [age, gender])):
        yield f"richness: {name} of A", people[shared + pair], "append"
    rich = people[[age, gender, *pair]]
    yield "size: 1,784", rich.sample(1784, random_state=rng), "append"
    yield "size: 7,134", pd.concat([rich, rich]), "append"
    biased = redrawn_glue(people, [age, gender], *population.paper_pair, rng)
    yield "non-representative: appended", biased, "append"
    yield "non-representative: as checked", biased, "auto"


def main() -> None:
    rows = []
    for population, method in product(populations(), METHODS):
        rng = np.random.default_rng(0)
        people, d1, d2 = halves(population, rng)
        pair = list(population.paper_pair)
        table = population.shared[:2] + pair
        for design, glue, use in _designs(population, people, rng):
            fit = fc.fuse(fc.Study(d1, d2, glue), method=method, glue=use)
            joint = Cells(fit, every_cell(fit.study.coded.levels, list(map(fit.study.position, pair))))
            truth = people.value_counts(pair, normalize=True).reindex(fit.probability(pair).set_index(pair).index)
            rows.append(
                {
                    "design": design,
                    "method": method,
                    "hellinger": hellinger(fit, people, table)["estimate"],
                    "misplaced": misplaced(fit, people, table),
                    "P(B,B') error": 100 * (joint.estimate[0] - truth).abs().mean(),
                    "P(B,B') width": 100 * np.diff(joint.interval, axis=0).mean(),
                }
            )
    print(pd.DataFrame(rows).pivot_table(index="design", columns="method", sort=False).round(3).to_string())


if __name__ == "__main__":
    main()
