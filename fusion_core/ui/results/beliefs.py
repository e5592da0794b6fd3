"""What the results say about the beliefs that they rest on."""

import streamlit as st

from fusion_core.analysis.what_if.supposing import belief_sentence, believed_share
from fusion_core.cells.wording import with_range
from fusion_core.fitting.caveats import SUPPOSED
from fusion_core.fusion import Fit
from fusion_core.output.text import as_markdown
from fusion_core.study.belief import Belief


def _line(fit: Fit, belief: Belief) -> str:
    share = believed_share(fit, belief)
    fitted = with_range(share["estimate"], share["lower"], share["upper"])
    line = f"{belief_sentence(fit.study, belief)}. Fitted: {fitted}"
    if not share["linked"]:
        line += f"; the surveys alone allow {share['bound_lower']:.0%} to {share['bound_upper']:.0%}"
    return as_markdown(f"{line}.")


def banner(fit: Fit) -> list[str]:
    """Name a fit's beliefs, which must never be folded away. Returns the fit's other notes."""
    study = fit.study
    if study.beliefs:
        lines = [*(_line(fit, belief) for belief in study.beliefs), *map(as_markdown, study.belief_notes)]
        listing = f" {lines[0]}" if len(lines) == 1 else "".join(f"\n- {line}" for line in lines)
        st.warning(f"**{SUPPOSED}.**{listing}", icon=":material/psychology:")
    return [note for note in fit.notes if not any(belief.describe() in note for belief in study.beliefs)]
