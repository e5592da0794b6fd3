"""The chart of a split test."""

import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from fusion_core.analysis.scoring import SMALLEST_AUDIENCE
from fusion_core.output.charts.axes import hover_label
from fusion_core.output.charts.trust import METHOD_MARKERS
from fusion_core.output.theme import MUTED, styled


def lift_plot(cells: pd.DataFrame) -> go.Figure:
    """Draw `SplitTest.cells`: estimated against true lift, a panel per method, leaving out tiny audiences."""
    methods = list(cells["method"].unique())
    cells = cells[cells["audience_share"] >= SMALLEST_AUDIENCE]
    reach = 110 * float(cells[["lift", "true_lift"]].abs().to_numpy().max(initial=0.01))
    figure = make_subplots(1, len(methods), shared_yaxes=True, subplot_titles=methods, horizontal_spacing=0.04)
    for column, method in enumerate(methods, start=1):
        rows, ends = cells[cells["method"] == method], [-reach, reach]
        diagonal = {"color": MUTED, "dash": "dot", "width": 1}
        figure.add_scatter(x=ends, y=ends, mode="lines", line=diagonal, hoverinfo="skip", row=1, col=column)
        figure.add_scatter(
            name=method,
            x=(100 * rows["true_lift"]).tolist(),
            y=(100 * rows["lift"]).tolist(),
            mode="markers",
            marker=METHOD_MARKERS[method] | {"size": 7, "opacity": 0.8},
            customdata=[
                f"<b>{hover_label(row.target_label)}</b><br>among {hover_label(row.audience_label)}"
                f"<br>Estimated {row.estimate:.1%}, truly {row.truth:.1%}"
                for row in rows.itertuples()
            ],
            hovertemplate="%{customdata}<extra></extra>",
            row=1,
            col=column,
        )
    styled(figure, 340).update_layout(showlegend=False)
    figure.update_xaxes(range=[-reach, reach], title_text="True lift (points)").update_yaxes(range=[-reach, reach])
    return figure.update_yaxes(title_text="Estimated lift (points)", col=1)
