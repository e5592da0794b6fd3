"""Charts of how the sampler's chains behaved."""

import pandas as pd
import plotly.graph_objects as go

from fusion_core.output.theme import BLUE, GREY, MUTED, styled

_MOST_CHAINS_IN_LEGEND = 6


def _chain_lines(draws: pd.DataFrame, value: str) -> go.Figure:
    figure = go.Figure()
    chains = draws.groupby("chain")
    for number, (_, rows) in enumerate(chains, start=1):
        figure.add_scatter(
            name=f"Chain {number}", x=rows["draw"].tolist(), y=rows[value].tolist(), mode="lines", line_width=1.2
        )
    styled(figure, 280).update_layout(showlegend=chains.ngroups <= _MOST_CHAINS_IN_LEGEND)
    return figure.update_xaxes(title_text="Draw", showgrid=False)


def trace_plot(traces: pd.DataFrame, pooled: bool = False) -> go.Figure:
    """Draw one quantity's rows of `Diagnosis.traces`, a line per chain; if ``pooled``, in grey behind their mean."""
    figure = _chain_lines(traces, "value").update_yaxes(tickformat=".1%")
    if pooled:
        figure.update_traces(line={"color": GREY, "width": 0.7}, hoverinfo="skip").update_layout(showlegend=False)
        mean = traces.groupby("draw")["value"].mean()
        line = {"color": BLUE, "width": 3}
        figure.add_scatter(name="Average", x=mean.index.tolist(), y=mean.tolist(), mode="lines", line=line)
    return figure


def occupied_plot(occupied: pd.DataFrame, available: int) -> go.Figure:
    """Draw `Diagnosis.occupied` under the number of classes that the model had."""
    figure = _chain_lines(occupied, "classes")
    figure.add_hline(available, line={"color": MUTED, "dash": "dash"}, annotation_text=f"{available} available")
    return figure.update_yaxes(range=[0, available * 1.15])
