"""One look for every chart. The colours differ in lightness as well as hue, for colour-blind readers."""

import plotly.graph_objects as go

INK = "#17263A"
MUTED = "#5A6A7E"
RULE = "#E3E9F0"
BLUE = "#1D5FA8"
ORANGE = "#D97A0B"
GREEN = "#2A9D83"
GREY = "#A3AFBE"

FILE_COLOURS = {"d1": BLUE, "d2": GREEN, "glue": ORANGE}
SERIES = [BLUE, ORANGE, GREEN, "#B5539C", "#56B4E9", MUTED]
SEQUENTIAL = ["#F4F8FC", "#CFE1F3", "#97C0E4", "#559ACF", "#1D5FA8", "#0E2F5A"]
FONT = '"Source Sans", "Source Sans Pro", "Segoe UI", Helvetica, Arial, sans-serif'


def styled(figure: go.Figure, height: int) -> go.Figure:
    """Apply the theme to a figure, and return it."""
    figure.update_layout(
        template="none",
        height=height,
        font={"family": FONT, "size": 14, "color": INK},
        colorway=SERIES,
        paper_bgcolor="white",
        plot_bgcolor="white",
        margin={"l": 10, "r": 10, "t": 36, "b": 10},
        legend={"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        hoverlabel={"bgcolor": "white", "bordercolor": GREY, "align": "left", "font": {"color": INK, "size": 14}},
        barcornerradius=3,
    )
    axis = {"automargin": True, "gridcolor": RULE, "zeroline": False, "fixedrange": True, "ticks": ""}
    axis["title"] = {"font": {"color": MUTED, "size": 14}, "standoff": 14}
    figure.update_xaxes(**axis)
    figure.update_yaxes(**axis)
    return figure
