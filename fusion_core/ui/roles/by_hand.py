"""Match questions and recode answers by hand, with the result shown before it is applied."""

from dataclasses import replace

import pandas as pd
import streamlit as st

from fusion_core.output.text import as_markdown, counted
from fusion_core.surveys.labels import spelling_key
from fusion_core.surveys.recipe import Rename, Step, apply_recipe
from fusion_core.surveys.recodes import answer_sets, answers_by_file, grid_of, holders, match_columns
from fusion_core.ui.page import guarded
from fusion_core.ui.roles import suggested
from fusion_core.ui.roles.recode_tools import RENAME, TOOLS, Target
from fusion_core.ui.widgets import choose, notes, tabs
from fusion_core.workspace.catalogue import catalogue
from fusion_core.workspace.recipe_changes import add_changes
from fusion_core.workspace.workspace import Workspace

_MOST_ROWS = 200


def _grid(workspace: Workspace, question: str) -> list[str]:
    """The other questions that the user wants recoded in the same way."""
    answers = workspace.derive("answer sets", workspace.files_fingerprint(), lambda: answer_sets(workspace.surveys()))
    alike = grid_of(question, answers)
    label = f"Do the same to other questions with these answers ({len(alike):,})"
    if not alike or not st.checkbox(label, key=f"grid {question} {workspace.files_fingerprint()}"):
        return []
    text = spelling_key(st.text_input("Only those whose name or wording contains", key=f"grid text {question}"))
    searchable = catalogue(workspace)["search"]
    alike = [name for name in alike if text in searchable[spelling_key(name)]]
    with st.container(height=220 if len(alike) > 20 else "content", border=False):
        return st.multiselect("Other questions", alike, default=alike, wrap=True)


def _counts_table(counts: pd.DataFrame, caption: str) -> None:
    cut = f" The first {_MOST_ROWS} of {counted(len(counts), 'answer')}." if len(counts) > _MOST_ROWS else ""
    st.caption(caption + cut)
    st.dataframe(counts.head(_MOST_ROWS).rename(columns=str.capitalize).reset_index(names="Answer"), hide_index=True)


def _preview(workspace: Workspace, question: str, steps: list[Step]) -> None:
    surveys = workspace.surveys()
    alone = {
        slot: replace(surveys[slot], data=surveys[slot].data[[column]], notes=[])
        for slot, column in holders(surveys, question).items()
    }
    after = apply_recipe(alone, [replace(s, columns=(question,)) for s in steps if not isinstance(s, Rename)])
    _counts_table(answers_by_file(after, question), "Respondents after this change.")
    notes([note for survey in after.values() for note in survey.notes])


def _recode(workspace: Workspace) -> None:
    view, table = workspace.choices.view, catalogue(workspace)
    files = {slot: upload.name for slot, upload in workspace.uploads.items()}
    controls, result = st.columns(2, gap="medium")
    with controls:
        question = choose("Question to recode", dict(zip(table["name"], table["label"], strict=True)), view, "recoded")
        inputs = workspace.files_fingerprint(), question
        counts = workspace.derive("answer counts", inputs, lambda: answers_by_file(workspace.surveys(), question))
        left, right = st.columns(2)
        with left:
            tool = choose("What to do", {name: name for name in TOOLS}, view, "recode tool")
        with right:
            places = {"": "Every file that has it"} | {slot: files[slot] for slot in counts.columns}
            slot = choose("In", places, view, "recode in", disabled=len(counts.columns) < 2)
        target = Target((question,), slot or None, counts, files, key=f"{inputs} {slot}")
        steps: list[Step] = []
        with guarded():
            steps = TOOLS[tool](target)
            if tool != RENAME:
                columns = (question, *_grid(workspace, question))
                steps = [step if isinstance(step, Rename) else replace(step, columns=columns) for step in steps]
            if st.button("Apply", type="primary", disabled=not steps, key="apply recode"):
                add_changes(workspace, steps)
                view["recoded"] = steps[0].to if isinstance(steps[0], Rename) else question
                st.rerun()
    with result:
        if steps and tool != RENAME:
            _preview(workspace, question, steps)
        else:
            _counts_table(counts, "Respondents who gave each answer.")


def _match(workspace: Workspace) -> None:
    surveys, chosen = workspace.surveys(), {}
    st.caption("Choose one question in two or three files. It takes the name that it has in the first.")
    for place, (slot, survey) in zip(st.columns(len(surveys)), surveys.items(), strict=True):
        labels = {c: c if survey.wording.get(c, c) == c else f"{c}: {survey.wording[c]}" for c in survey.data.columns}
        column = place.selectbox(
            as_markdown(f"Question in {survey.name}"),
            list(labels),
            index=None,
            format_func=labels.__getitem__,
            placeholder="Choose or search",
            key=f"match {slot} {workspace.files_fingerprint()}",
        )
        if column is not None:
            chosen[slot] = column
    if st.button("Match", type="primary", disabled=len(chosen) < 2):
        add_changes(workspace, match_columns(surveys, chosen))
        st.rerun()


def show(workspace: Workspace) -> None:
    """The tools, folded away. They cost nothing until they are opened."""
    panel = st.expander("Match and recode by hand", key="by_hand", on_change="rerun", icon=":material/edit:")
    if panel.open:
        with panel:
            sections = {"Recode answers": lambda: _recode(workspace), "Match questions": lambda: _match(workspace)}
            tabs(sections, key="by hand tabs")
            suggested.offer_dismissed(workspace)
