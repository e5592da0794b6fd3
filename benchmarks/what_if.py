"""The planner's predicted widths against real glue, and the cost of a belief's preview."""

import time
from itertools import product
from statistics import median

import pandas as pd

import fusion_core as fc
from benchmarks.populations import populations
from benchmarks.samples import draw_study
from fusion_core.analysis.what_if.planning import Table, candidate_questionnaires, mean_width, plan_glue
from fusion_core.demos import DEMOS
from fusion_core.fusion import preview

SIZES = [300, 1000, 3000]


def planner_ratios() -> pd.DataFrame:
    """Predicted over real width, planning from the two surveys alone."""
    rows = {}
    for population, segmented in product(populations(), (False, True)):
        drawn = draw_study(population, "large", 0)
        surveys = drawn.d1.survey, drawn.d2.survey
        study = fc.Study(*surveys)
        segment = population.shared[0] if segmented else None
        tables = [Table(*pair, segment) for pair in product(population.only_d1[:2], population.only_d2[:2])]
        lean = candidate_questionnaires(study, tables)[0]
        glues = [population.people.sample(n, replace=True, random_state=n)[list(lean.always)] for n in SIZES]
        real = [mean_width(fc.fuse(fc.Study(*surveys, glue), glue="append"), tables) for glue in glues]
        predicted = plan_glue(study, tables, [lean]).designs(1, 0, SIZES)["width"].to_numpy()
        rows[population.name, "by segment" if segmented else "pairs"] = predicted / real
    return pd.DataFrame(rows, index=SIZES).T


def preview_cost() -> float:
    """The time to change a belief and preview it, over the time of a default fit, on the book demo."""
    study = fc.Study(*DEMOS["books"].surveys())
    target, given = ({name: study.question(name).levels[-1]} for name in (study.only_d1[0], study.only_d2[0]))
    fc.fuse(study)
    ratios = []
    for share in (0.4, 0.5, 0.6):
        fit, start = fc.fuse(study), time.perf_counter()
        preview(study.supposing([fc.Belief(target, given, probability=share, respondents=500)]), fit.settings)
        ratios.append((time.perf_counter() - start) / fit.seconds)
    return median(ratios)


if __name__ == "__main__":
    print(planner_ratios().round(2).to_string())
    print(f"A preview costs {preview_cost():.2f} of a default fit.")
