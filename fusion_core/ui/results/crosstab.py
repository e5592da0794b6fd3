"""The media planner's crosstab."""

from itertools import accumulate

import pandas as pd
import streamlit as st

from fusion_core.analysis.tables.media_crosstab import media_crosstab
from fusion_core.cells import wording
from fusion_core.cells.marks import INTERVAL
from fusion_core.output.charts.media_crosstab import MEASURES, crosstab_html, index_heatmap
from fusion_core.output.text import as_markdown, counted
from fusion_core.study.answers import question_labels
from fusion_core.study.study import Study
from fusion_core.ui.pins import pin_button
from fusion_core.ui.results.controls import choose_population
from fusion_core.ui.widgets import bound, chart, choose_many, csv_button, lead, menu
from fusion_core.workspace.fusion_run import Fusion
from fusion_core.workspace.workspace import Workspace

_OPENING_ANSWERS = {"rows": 16, "columns": 10}


def _opening(study: Study, questions: list[str], side: str) -> list[str]:
    """The first questions, as many as fit."""
    answers = accumulate(len(study.question(name).levels) for name in questions)
    return questions[: max(1, sum(count <= _OPENING_ANSWERS[side] for count in answers))]


def _headline(table: pd.DataFrame) -> str:
    cells = ~table["is_total"].to_numpy() & (table["row_question"].array != table["column_question"].array)
    if cells.any() and not table["identified"].to_numpy()[cells].any():
        return f"{wording.all_unlinked(table)} Read the bounds."
    above, below = (table["differs"].tolist().count(sign) for sign in (1, -1))
    return f"Of {counted(cells.sum(), 'cell')}, {above:,} stand credibly above the total and {below:,} below it."


def show(workspace: Workspace, fusion: Fusion) -> None:
    """Any questions against any others."""
    study, view = fusion.fit.study, workspace.choices.view
    labels, headline = question_labels(study), st.container()
    questions, figures, people, form = st.columns(4, vertical_alignment="bottom")
    with questions, menu("Choose questions"):
        rows, columns = (
            choose_many(side.title(), labels, view, f"crosstab {side}", _opening(study, own, side))
            for side, own in (("rows", study.only_d1), ("columns", study.only_d2))
        )
    with people:
        population = choose_population(workspace)
    with figures, st.popover("Choose figures", icon=":material/tag:", width="stretch"), st.container(width=360):
        picked = choose_many("In each cell", MEASURES, view, "crosstab figures", MEASURES)
    as_chart = form.toggle("Chart the indices", **bound(view, "crosstab chart", view.get("crosstab chart", False)))
    measures = tuple(name for name in MEASURES if name in picked and (population or name != "thousands"))
    inputs = fusion, tuple(rows), tuple(columns), population
    table = workspace.derive("crosstab", inputs, lambda: media_crosstab(fusion.fit, rows, columns, population))
    with headline:
        lead(_headline(table))
    picture = st.container()
    st.caption(
        as_markdown(
            f"{wording.legend(table)} Column % is the share of the column who give the row's answer, with its "
            f"{INTERVAL}; the index sets it against the total's 100. {wording.REAL_BASES} "
            "Some marks in a large table are chance: Top findings allows for that."
        )
    )
    with st.container(horizontal=True):
        if as_chart:
            pin_button(workspace, "indices", rows=rows, columns=columns)
        csv_button(table, "crosstab.csv")
    with picture:  # last, so that a table too large to show can still be downloaded
        if as_chart:
            chart(workspace.derive("index chart", inputs, lambda: index_heatmap(table)), "indices")
        else:
            shown = measures or ("column_share",)
            st.html(workspace.derive("crosstab html", (inputs, shown), lambda: crosstab_html(table, shown)))
