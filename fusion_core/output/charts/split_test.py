"""The chart of a split test."""

import pandas as pd
import plotly.graph_objects as go

from fusion_core.analysis.checks.scoring import SMALLEST_AUDIENCE
from fusion_core.analysis.rows import rows_of
from fusion_core.output.charts.axes import titled
from fusion_core.output.charts.cell_text import naming
from fusion_core.output.charts.figure import Panels, figure
from fusion_core.output.charts.marks import dots, guide
from fusion_core.output.charts.trust import METHOD_MARKERS
from fusion_core.output.theme import MUTED


def lift_plot(cells: pd.DataFrame) -> go.Figure:
    """Draw `SplitTest.cells`: estimated against true lift, a panel per method, leaving out tiny audiences."""
    methods = list(cells["method"].unique())
    cells = cells[cells["audience_share"] >= SMALLEST_AUDIENCE]
    reach = 110 * float(cells[["lift", "true_lift"]].abs().to_numpy().max(initial=0.01))
    panels, ends, traces = Panels(1, len(methods), 0.04, titles=methods), [-reach, reach], []
    diagonal = guide(ends, ends, color=MUTED, dash="dot", width=1)
    for number, method in enumerate(methods):
        rows = rows_of(cells[cells["method"] == method])
        hover = [
            f"{naming(row.target_label, row.audience_label)}<br>Estimated {row.estimate:.1%}, truly {row.truth:.1%}"
            for row in rows
        ]
        lifts = [100 * row.true_lift for row in rows], [100 * row.lift for row in rows]
        cloud = dots(method, *lifts, hover, size=7, opacity=0.8, **METHOD_MARKERS[method])
        traces += [trace | panels.axes_of(number) for trace in (diagonal, cloud)]
    x, y = ({"range": ends} | titled(f"{side} lift (points)") for side in ("True", "Estimated"))
    return figure(traces, 340, x, y, panels=panels, showlegend=False)
