"""Plan: which glue to buy."""

from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any

import pandas as pd
import streamlit as st

from fusion_core.analysis.what_if.planning import (
    Plan,
    Table,
    best_for_budget,
    cheapest_for_width,
    plan_glue,
    smallest_for_width,
)
from fusion_core.cells.marks import INTERVAL
from fusion_core.output.charts.planning import cost_plot
from fusion_core.output.text import as_markdown, counted
from fusion_core.study.answers import question_labels
from fusion_core.study.study import Study
from fusion_core.study.variants import with_glue
from fusion_core.ui.progress import on_request
from fusion_core.ui.results.controls import choose_direction, choose_split
from fusion_core.ui.steps import require_study
from fusion_core.ui.widgets import bound, chart, choose_many, csv_button, inform, lead, out_of_date
from fusion_core.workspace.cluster import executor
from fusion_core.workspace.jobs import Progress
from fusion_core.workspace.workspace import Workspace

PLAN = "plan"


@dataclass(frozen=True, eq=False)
class Planned:
    """A plan, and its questions' labels at the time."""

    plan: Plan
    labels: dict[str, str]


def _choose_tables(workspace: Workspace, study: Study) -> tuple[list[Table], bool]:
    """The tables that matter, and whether the glue is a pilot."""
    labels, columns, view = question_labels(study), st.columns(2), workspace.choices.view
    with columns[0]:
        target_side, audience_side = choose_direction(workspace, study, "plan side")
    with columns[1]:
        segment = choose_split(workspace, study, "plan split")
    own, other, side = target_side.questions, audience_side.questions, audience_side.slot
    with columns[0]:
        audiences = choose_many("Audiences", {q: labels[q] for q in other}, view, f"plan audiences {side}", other[:2])
    with columns[1]:
        targets = choose_many("Questions to read", {q: labels[q] for q in own}, view, f"plan targets {side}", own[:2])
    pilot = study.glue is not None and st.toggle(
        "Use the glue as a pilot", **bound(view, "plan pilot", view.get("plan pilot", True))
    )
    return [Table(*pair, segment) for pair in product(sorted(targets), sorted(audiences))], pilot


def _planned(plain: Study, tables: list[Table], pilot: bool, progress: Progress) -> Planned:
    study = plain if pilot else with_glue(plain, None)
    return Planned(plan_glue(study, tables, progress=progress, executor=executor()), question_labels(study))


def _number(label: str, view: dict[str, Any], name: str, default: float, step: float, **style: Any) -> float:
    value = float(view.get(name, default))
    st.number_input(label, 0.0, 1e12, step=step, **bound(view, name, value), **style)
    return value


def _summary(design: pd.Series) -> str:
    return (
        f"{design['respondents']:,} respondents, {counted(design['questions'], 'question')} each, for "
        f"{design['cost']:,.0f}: intervals about {100 * design['width']:.1f} points wide"
    )


def _design(planned: Planned, design: pd.Series) -> None:
    st.markdown(as_markdown(f"{_summary(design)} ({100 * design['narrowest']:.1f} to {100 * design['widest']:.1f})."))
    questionnaire = next(q for q in planned.plan.questionnaires if q.name == design["questionnaire"])
    for title, names in (("Ask everyone", questionnaire.always), ("Ask each a random half of", questionnaire.rotated)):
        if names:
            st.markdown(f"{title}:\n" + "\n".join(f"- {as_markdown(planned.labels[name])}" for name in names))


def _findings(planned: Planned, designs: pd.DataFrame, budget: float, width: float) -> str:
    """Draw the chart and the two answers. Returns the sentence for the top of the tab."""
    plan, best, cheapest = planned.plan, best_for_budget(designs, budget), cheapest_for_width(designs, width / 100)
    smallest = smallest_for_width(designs, width / 100)
    chart(cost_plot(designs, {"Best for the budget": best, "Smallest glue": smallest}), "plan")
    worlds = (
        "drawn from the pilot glue, whose respondents are not counted" if plan.from_pilot else "that the surveys allow"
    )
    st.caption(
        f"Simulated: the mean width over {counted(len(plan.tables), 'table')}. Each band spans {plan.widths.shape[2]} "
        f"worlds {worlds}. The new glue is taken to be representative; a biased one gives wider intervals. "
        "Beliefs play no part."
    )
    too_little = (
        f"A budget of {budget:,.0f} buys none of these designs: the cheapest costs {designs['cost'].min():,.0f}."
    )
    left, right = st.columns(2, border=True)
    with left:
        st.markdown("**Best for the budget**")
        if best is None:
            st.markdown(too_little)
        else:
            _design(planned, best)
    with right:
        st.markdown(f"**Smallest glue for intervals {width:g} points wide**")
        if smallest is None or cheapest is None:
            st.markdown(
                f"No design of up to {designs['respondents'].max():,} respondents reaches that. The narrowest is "
                f"{100 * designs['width'].min():.1f} points. Accept wider intervals, or choose broader audiences."
            )
        else:
            _design(planned, smallest)
            if cheapest["cost"] < smallest["cost"]:
                st.caption(
                    as_markdown(f"Cheaper, though no smaller: “{cheapest['questionnaire']}”, {_summary(cheapest)}.")
                )
    asked = {q.name: q for q in plan.questionnaires}
    lists = {
        part: designs["questionnaire"].map({name: "; ".join(getattr(q, part)) for name, q in asked.items()})
        for part in ("always", "rotated")
    }
    csv_button(designs.assign(ask_everyone=lists["always"], ask_a_random_half=lists["rotated"]), "plan.csv")
    return too_little if best is None else f"A budget of {budget:,.0f} is best spent on {_summary(best)}."


def show(workspace: Workspace) -> None:
    """The tables and prices, the simulation, and the designs that it recommends."""
    study, view = require_study(workspace), workspace.choices.view
    headline = st.container()
    with st.expander("The tables that matter", expanded=workspace.value(PLAN) is None, icon=":material/table:"):
        tables, pilot = _choose_tables(workspace, study)
    inputs, columns = (workspace.plain_fingerprint(), tables, pilot), st.columns(4)
    with columns[0]:
        per_respondent = _number("Price per respondent", view, "plan per respondent", 3, 0.5, help="In any currency.")
    with columns[1]:
        per_question = _number("Price per question", view, "plan per question", 0.25, 0.05, help="For each respondent.")
    with columns[2]:
        budget = _number("Budget", view, "plan budget", 5000, 500.0, format="%.0f")
    with columns[3]:
        meaning = f"Of a {INTERVAL}, end to end: 10 points is about ±5."
        width = _number("Wanted width (points)", view, "plan width", 10, 1.0, format="%.1f", help=meaning)
    if not tables:
        inform("Choose at least one audience and one question to read.")
    work, labels = partial(_planned, workspace.plain_study(), tables, pilot), ("Plan the glue", "Planning the glue")
    planned, current = on_request(workspace, PLAN, inputs, work, *labels, type="primary", disabled=not tables)
    if planned is not None and not current:
        out_of_date("This plan is", "The study or the tables")
    sentence = "Choose the tables that matter and your prices, to see which glue is worth buying."
    if planned is not None:
        finding = _findings(planned, planned.plan.designs(per_respondent, per_question), budget, width)
        sentence = finding if current else f"Out of date. {finding}"
    with headline:
        lead(sentence)
