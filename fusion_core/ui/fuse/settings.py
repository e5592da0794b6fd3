"""The sampler's settings, folded away."""

import streamlit as st

from fusion_core.output.text import as_markdown
from fusion_core.settings import DEFAULT_METHOD, DEFAULTS
from fusion_core.ui.widgets import bound, choose
from fusion_core.ui.workspace import Workspace

_METHODS = {
    "bagged": (
        "Bagged (default)",
        "Pools many short chains, each on its own resample of the respondents, so that the intervals allow for who "
        "happened to be surveyed. It uses survey weights.",
    ),
    "paper": (
        "The paper's (intervals too narrow)",
        "The model and sampler of Fosdick, DeYoreo and Reiter, exactly. Use it to reproduce the paper: on real "
        "surveys its 95% intervals are too narrow, and it cannot use survey weights.",
    ),
}
_NUMBERS = {
    "chains": ("Chains", 1, "Separate runs of the sampler, pooled at the end."),
    "burn_in": ("Burn-in", 0, "Sweeps that each chain discards while it settles."),
    "draws": ("Draws", 1, "Draws that each chain keeps."),
    "thin": ("Thinning", 1, "Sweeps from one kept draw to the next."),
    "classes": ("Classes", 1, "The most kinds of respondent that the model can tell apart."),
    "seed": ("Seed", 0, "The same seed and inputs give the same numbers."),
}


def show(workspace: Workspace) -> None:
    """The method and its settings. An empty box means the default, which it shows in grey."""
    store = workspace.choices.settings
    with st.expander("Sampler settings", icon=":material/tune:"):
        options = {name: label for name, (label, _) in _METHODS.items()}
        method = choose("Method", options, store, "method", DEFAULT_METHOD, width=340)
        st.caption(as_markdown(_METHODS[method][1]))
        for column, (name, (label, least, meaning)) in zip(st.columns(len(_NUMBERS)), _NUMBERS.items(), strict=True):
            column.number_input(
                label,
                min_value=least,
                value=None,
                step=1,
                placeholder=str(getattr(DEFAULTS[method], name)),
                help=meaning,
                **bound(store, name, store.get(name)),
            )
        st.button("Restore the defaults", on_click=store.clear, disabled=not store, icon=":material/undo:")
