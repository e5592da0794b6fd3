"""Wide studies: error and coverage of lifts, audiences and completed files, and the time to a first heatmap."""

import time
from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd

import fusion_core as fc
from benchmarks.populations import wide_populations
from benchmarks.samples import draw_study
from fusion_core.analysis.checks.scoring import SMALLEST_AUDIENCE, Population
from fusion_core.analysis.checks.survival import survival
from fusion_core.analysis.tables.grids import crosstab
from fusion_core.cells.cells import Cells
from fusion_core.model.warmup import start_warmup
from fusion_core.study.answers import opening_answers
from fusion_core.study.coded import Coded
from fusion_core.study.conditions import Condition, all_of, any_of, every_cell, holds

SCENARIOS, SEED, AUDIENCES = ("small", "large", "biased", "keen"), 100, 25
STRONG = 0.05  # of the pairs


def _answers(coded: Coded, questions: range) -> list[Condition]:
    return [answer for question in questions for answer in every_cell(coded.levels, [question])]


def _shares(people: np.ndarray, targets: list[Condition], audiences: list[Condition]) -> tuple[np.ndarray, np.ndarray]:
    """P(target | audience) as [audiences, targets], and the audiences' sizes."""
    wanted, among = (np.array([holds(each, people) for each in side], np.float32) for side in (targets, audiences))
    return among @ wanted.T / np.maximum(among.sum(axis=1, keepdims=True), 1), among.mean(axis=1, keepdims=True)


def _links(fit: fc.Fit, people: np.ndarray) -> dict[str, float]:
    coded = fit.study.coded
    cells = Cells(fit, _answers(coded, coded.only_d1), _answers(coded, coded.only_d2))
    truth, sizes = _shares(people, cells.targets, cells.audiences)
    across, down = (
        np.repeat(np.eye(len(side)), coded.levels[side.start : side.stop], axis=0)
        for side in (coded.only_d1, coded.only_d2)
    )

    def by_pair(values: np.ndarray) -> np.ndarray:
        return (down.T @ values @ across).ravel()

    def lifts(shares: np.ndarray) -> np.ndarray:
        return shares - down @ (down.T @ (sizes * shares))

    true, found = lifts(truth), lifts(cells.estimate)
    filed = lifts(_shares(np.concatenate(list(fit.iter_completed_codes(3))), cells.targets, cells.audiences)[0])
    strength, errors = by_pair(sizes * np.abs(true)), by_pair(50 * sizes * np.abs(found - true))
    strong, judged = (
        strength >= np.quantile(strength, 1 - STRONG),
        np.broadcast_to(sizes >= SMALLEST_AUDIENCE, truth.shape),
    )
    held, whole = judged & (cells.range[0] <= truth) & (truth <= cells.range[1]), by_pair(sizes * true**2)[strong].sum()
    return {
        "link error": errors.mean(),
        "coverage": 100 * held.sum() / judged.sum(),
        "width": 100 * np.diff(cells.range, axis=0)[0][judged].mean(),
        "strong error": errors[strong].mean(),
        "strong kept": 100 * by_pair(sizes * true * found)[strong].sum() / whole,
        "said to be kept": 100 * (survival(fit).kept or np.nan),
        "strong coverage": 100 * by_pair(held)[strong].sum() / by_pair(judged)[strong].sum(),
        "kept in files": 100 * by_pair(sizes * true * filed)[strong].sum() / whole,
    }


def _audiences(fit: fc.Fit, people: np.ndarray) -> Iterator[dict[str, object]]:
    """Random audiences, each with a few of D1's answers or with the reach of 2, 3 and 5 of them."""
    coded, rng = fit.study.coded, np.random.default_rng(0)
    shared, first, second = (
        [answer for answer in _answers(coded, role) if 0.1 < holds(answer, people).mean() < 0.6]
        for role in (coded.shared, coded.only_d1, coded.only_d2)
    )

    def some(answers: list[Condition], count: int) -> list[Condition]:
        return [answers[place] for place in rng.choice(len(answers), count, replace=False)]

    for _ in range(AUDIENCES):
        for kind, targets, audience in (
            ("two rules", some(first, 3), all_of(some(second, 1) + some(second + shared, 1))),
            ("three rules", some(first, 3), all_of([any_of(some(second, 2)), *some(second + shared, 1)])),
            ("reach", [any_of(some(first, count)) for count in (2, 3, 5)], some(second, 1)[0]),
        ):
            (truth,), size = _shares(people, targets, [audience])
            if size.item() >= SMALLEST_AUDIENCE:
                cells = Cells(fit, targets, [audience])
                held = (cells.range[0] <= truth) & (truth <= cells.range[1])
                yield {
                    "kind": kind,
                    "error": 100 * np.abs(cells.estimate - truth).mean(),
                    "coverage": 100 * held.mean(),
                }


def main() -> None:
    start_warmup().join()
    links, audiences = [], []
    for population, scenario, method in product(wide_populations(), SCENARIOS, ("anchored", "bagged")):
        study, began = draw_study(population, scenario, SEED), time.perf_counter()
        fit = fc.fuse(study, method=method, seed=SEED)
        crosstab(fit, opening_answers(study, study.only_d1), opening_answers(study, study.only_d2))
        case = {"survey": population.name, "glue": scenario, "method": method}
        people, seconds = Population.of(study, population.people).rows.answers, time.perf_counter() - began
        links.append(case | _links(fit, people) | {"seconds": seconds})
        audiences += [{"method": method} | row for row in _audiences(fit, people)]
    print(pd.DataFrame(links).set_index(["survey", "glue", "method"]).round(2).to_string(), end="\n\n")
    print(pd.DataFrame(audiences).groupby(["kind", "method"], sort=False).mean().round(2).to_string())


if __name__ == "__main__":
    main()
