"""The sentence in which the analyst states a belief."""

import json
import math
from typing import Any

import streamlit as st

from fusion_core.study.answers import Answer, answer_labels, opening_answers
from fusion_core.study.belief import MOST_RESPONDENTS, Belief
from fusion_core.study.study import Study
from fusion_core.ui.widgets import bound, choose

NOBODY: Answer = ("", "")
"""The option that narrows an audience no further."""


def answer_options(study: Study, *taken: str) -> dict[Answer, str]:
    """Every answer and its label, but for those of the questions taken."""
    return {answer: label for answer, label in answer_labels(study).items() if answer[0] not in taken}


def as_mapping(*answers: Answer) -> dict[str, str]:
    """Question -> answer."""
    return dict(answer for answer in answers if answer != NOBODY)


def _share_name(target: object, given: object) -> str:
    """Each cell remembers its own share, since another cell's may lie outside its range."""
    return f"belief share {json.dumps([target, given], sort_keys=True)}"


def load(view: dict[str, Any], belief: Belief) -> None:
    """Put a belief in the form."""
    among, also, *_ = *belief.given.items(), NOBODY, NOBODY
    view |= {"belief among": among, "belief also": also, "belief target": next(iter(belief.target.items()))}
    view |= {"belief trust": round(belief.respondents)}
    view[_share_name(belief.target, belief.given)] = round(100 * belief.probability, 4)


def _slider(view: dict[str, Any], name: str, share: float, low: float, high: float) -> None:
    steps = 1 if high - low > 0.1 else 10  # to the point
    least, most = math.ceil(100 * steps * low) / steps, math.floor(100 * steps * high) / steps
    if least >= most:
        st.caption(f"The two surveys leave no room here: they allow {low:.2%} to {high:.2%}.")
        return
    limited = low > 0 or high < 1
    label = f"is (the two surveys allow {least:g}% to {most:g}%)" if limited else "is (any share is allowed)"
    key = f"slider {name}"
    st.session_state[key] = min(max(share, least), most)
    st.slider(
        label,
        least,
        most,
        step=1 / steps,
        format="%g%%",
        key=key,
        on_change=lambda: view.update({name: st.session_state[key]}),
    )


def show(study: Study, view: dict[str, Any]) -> Belief:
    """Draw the form, and return the belief in it. The surveys may yet refuse a share that was typed."""
    columns = st.columns(3)
    with columns[0]:
        options = {NOBODY: "Everyone (a known share)"} | answer_options(study)
        among = choose("Among", options, view, "belief among", opening_answers(study, study.only_d2)[0])
    with columns[1]:
        shared = {
            answer: label for answer, label in answer_options(study, among[0]).items() if answer[0] in study.shared
        }
        options = {NOBODY: "Anyone"} | ({} if among == NOBODY else shared)
        also = choose("who are also", options, view, "belief also", disabled=among == NOBODY)
    with columns[2]:
        default = opening_answers(study, study.only_d2 if among[0] in study.only_d1 else study.only_d1)[0]
        answer = choose(
            "the share who answer", answer_options(study, among[0], also[0]), view, "belief target", default
        )
    target, given = as_mapping(answer), as_mapping(among, also)
    low, high = study.belief_range(target, given)
    name = _share_name(target, given)
    opening = round(100 * float(study.shares(answer[0])[study.question(answer[0]).code(answer[1])]))
    share = float(view.get(name, opening if low <= opening / 100 <= high else 50 * (low + high)))
    trust = view.get("belief trust", 500)
    sliding, typing, trusting = st.columns([3, 1, 2])
    with sliding:
        _slider(view, name, share, low, high)
    typing.number_input("or exactly (%)", 0.0, 100.0, step=1.0, format="%.1f", **bound(view, name, share))
    trusting.number_input(
        "and I trust that as much as (interviews)",
        1,
        MOST_RESPONDENTS,
        step=100,
        help="Interviews with people of this audience. 10 is a hunch; 5,000 all but fixes the share.",
        **bound(view, "belief trust", trust),
    )
    return Belief(target, given, probability=share / 100, respondents=trust)
