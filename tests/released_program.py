"""A user's program, written against the docs of release 0.1.0. It must go on running as it is: never edit it.

It makes its own simulated files in the working folder.
"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import fields
from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat
from fusion_core.analysis.audience_rules import all_of, answer, none_of
from fusion_core.analysis.differences import changed_findings, compare
from fusion_core.analysis.reach import best_set
from fusion_core.analysis.regression import regress
from fusion_core.analysis.scenarios import Scenario, run_scenario
from fusion_core.analysis.split import run_split_test, split_survey
from fusion_core.ui.choices import Choices

import fusion_core as fc
from fusion_core.analysis import holdout, scoring, trust
from fusion_core.output.report.writer import write_report
from fusion_core.output.respondents import write_respondent_files, write_respondents

rng = np.random.default_rng(0)
taste = rng.normal(size=2000)


def ask(no, yes):
    return np.where(taste + rng.normal(size=len(taste)) > 0, yes, no)


people = pd.DataFrame(
    {
        "age": rng.choice(["18-34", "35-54", "55+"], len(taste)),
        "gender": rng.choice(["Female", "Male"], len(taste)),
        "income": rng.choice(["Low", "High"], len(taste)),
        "library": ask("No", "Yes"),
        "online": ask("No", "Yes"),
        "friends": ask("No", "Yes"),
        "christie": ask("Not read", "Read"),
    }
)
pyreadstat.write_sav(people[:400].drop(columns="christie"), "discovery.sav")
people[400:800].drop(columns=["library", "online", "friends"]).to_csv("authors.csv", index=False)
people[800:1200].to_excel("glue.xlsx", index=False)
people.to_csv("complete.csv", index=False)
people[:100].replace({"income": {"High": "Refused"}}).to_csv("wave1.csv", index=False)

# README.md
study = fc.Study(fc.read_survey("discovery.sav"), fc.read_survey("authors.csv"), fc.read_survey("glue.xlsx"))
fit = fc.fuse(study, seed=0)
table = fit.probability("library", given=["christie", "income"])
assert {"estimate", "lower", "upper", "base"} <= set(table.columns)
assert np.allclose(table.groupby(["christie", "income"])["estimate"].sum(), 1)
fit.to_excel("tables.xlsx")
fit.save("launch.gluefuse")

# projects.md
pd.testing.assert_frame_equal(fc.load("launch.gluefuse").probability("library", given=["christie", "income"]), table)
assert {"reading", "recipe", "roles", "weights", "beliefs", "scenarios", "pins"} <= {f.name for f in fields(Choices)}

# files.md
survey = fc.read_survey("wave1.csv", drop_rows=["preview", "test"], missing=["Refused"])
assert survey.notes
assert survey.detected.separator == ","
assert "income" in survey.unused
with Path("complete.csv").open("rb") as file:
    survey = fc.read_survey(
        file,
        name="complete.csv",
        sheet=None,
        header_row=1,
        encoding="cp1250",
        separator=",",
        layout="plain",
        keep_missing_codes=True,
        blank_block_is_no=True,
        split_ticks=False,
        repair_dates=True,
        count_column="",
    )
assert survey.data.shape == people.shape
Path("damaged.sav").write_bytes(Path("discovery.sav").read_bytes()[:300])
try:
    fc.read_survey("damaged.sav")
except fc.InputError:
    pass
else:
    raise AssertionError("a damaged file was read")

# guide.md
fans = all_of(answer("christie", "Read"), none_of(answer("age", "18-34")))
assert len(best_set(fit, fans, [("library", "Yes"), ("online", "Yes"), ("friends", "Yes")], k=2).curve) == 2

# what-if.md
small = run_scenario(study, Scenario("Small glue", respondents=300, leave_out=("income",)))
cells = [("library", "Yes")], [("christie", "Read")]
assert len(compare(fit, small, *cells)) == 1
changed_findings(fit, small, *cells)
assert small.probability("library")["estimate"].between(0, 1).all()

# exports.md
write_report(fit, "report.html", title="Spring launch")
assert "Spring launch" in Path("report.html").read_text(encoding="utf-8")
fit.to_excel("tables.xlsx", rows=["library"], columns=["christie", "age"], population=52_000_000)
assert {"Crosstab", "Column %", "Index", "Findings", "Methods"} <= set(
    pd.ExcelFile("tables.xlsx", "calamine").sheet_names
)
write_respondents(fit, "fused.sav", kind="spss", imputations=5)
write_respondents(fit, "fused.csv", kind="csv", imputations=2, all_columns=True)
assert len(pd.read_csv("fused.csv")) == 2 * len(fit.completed(1)[0]) == 1600
write_respondent_files(fit, "fused", kind="parquet", imputations=50)
assert len(list(Path("fused").glob("*.parquet"))) == 50
assert len(regress(fit, ("library", "Yes"), ["christie", "age"], [("christie", "age")], references={"age": "18-34"}))

# method.md and hosting.md
assert fc.check_glue(study).use in ("append", "construct", "rake")
assert len(fc.bounds(study, "library", "christie")) == 4
short = {"chains": 2, "burn_in": 20, "draws": 10, "thin": 1}
without_glue = fc.fuse(study, method="bagged", glue="ignore", **short)
for use in ("auto", "append", "rake"):
    fc.fuse(study, method="paper", glue=use, **short)
with ThreadPoolExecutor(2) as executor:
    fc.fuse(study, glue="construct", glue_size=200, executor=executor, **short)
belief = fc.Belief({"library": "Yes"}, {"christie": "Read"}, probability=0.6, respondents=100)
believing = fc.Study(fc.read_survey("discovery.sav"), fc.read_survey("authors.csv"), beliefs=[belief])
assert fc.fuse(believing, **short).probability("library", given=["christie"])["rests_on_belief"].all()

# trust.md
assert len(trust.margins(fit))
assert len(holdout.hold_out(fit))
assert trust.alternatives(fit, ("library", "Yes"), [("christie", "Read")], without_glue)["method"].nunique() == 4
survey = fc.read_survey("complete.csv")
split = split_survey(survey, shared=["age", "gender"], only_d1=["library"], only_d2=["christie"], glue_size=500)
assert {"pair_error", "segment_error", "lift_kept", "hellinger", "misplaced"} <= set(run_split_test(split).scores)
assert scoring.score_fit(fit, people, ["age"])["pair_error"] < 10
assert scoring.hellinger(fit, people, ["library", "christie"])["estimate"] < 0.1
assert 0 < scoring.misplaced(fit, people[:800], ["library", "christie"]) < 200

print("Ran on", Path(fc.__file__).parent)
