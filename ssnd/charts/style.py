"""What all charts share.

Each chart is one view that takes its container's width. Its data has fixed field names, so users' names are only ever
values, and at most `MOST_MARKS` rows a layer. Colours are legible on white and on black.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import altair as alt
import numpy as np
from numpy.typing import ArrayLike

from ssnd.arrays import Ints
from ssnd.settings import Settings
from ssnd.solving.result import Result
from ssnd.studies.comparing.comparison import labels, ties

Chart = alt.Chart | alt.LayerChart | alt.FacetChart
Palette = Mapping[str, str]  # a colour for each run's label

# Okabe and Ito's palette for colour-blind readers, its yellow darkened, and further colours where it runs out.
COLOURS = {
    "fcm": "#D55E00",
    "kmeans": "#1A85C7",
    "gmm": "#009E73",
    "cover": "#CC79A7",
    "random": "#E69F00",
    "stratified": "#B8A400",
    "regret": "#C2527A",
    "optimised": "#6E9A2E",
    "kmeans-fewer": "#5F6FD8",
    "kmeans-larger": "#3E9FA8",
    "none": "#56B4E9",
    "exact": "#8F6BD6",
    "search": "#5B8E7D",
    "extensive": "#A0785A",
}
ACCENT = "#0D9488"  # for what belongs to no method
INK = "#7B8490"
SHAPES = ("circle", "square", "triangle-up", "diamond", "cross", "triangle-down")
MOST_MARKS = 3000
AMOUNT = ",.6~r"


def colour(settings: Settings) -> str:
    """A method's colour."""
    return COLOURS[settings.bundling if settings.method == "pha" else settings.method]


def palette(results: Sequence[Result]) -> dict[str, str]:
    """Each run's colour by its label. Runs of one method share a colour, and charts add shapes to tell them apart."""
    return {name: colour(result.settings) for name, result in zip(labels(results), results, strict=True)}


def legend(title: str | None = None, **options: Any) -> alt.Legend:
    """A legend above the plot, where it costs a narrow screen no width."""
    defaults: dict[str, Any] = {"title": title, "orient": "top", "direction": "horizontal", "labelLimit": 300}
    return alt.Legend(**defaults | options)


def colour_by(field: str, colours: Palette) -> alt.Color:
    scale = alt.Scale(domain=list(colours), range=list(colours.values()))
    columns = max(1, 48 // (max(map(len, colours), default=0) + 4))
    return alt.Color(f"{field}:N", scale=scale, legend=legend(columns=columns, symbolOpacity=1))


def shape_by(field: str, colours: Palette) -> alt.Shape:
    return alt.Shape(f"{field}:N", scale=alt.Scale(domain=list(colours), range=list(SHAPES)))


def tips(**titles: str) -> list[alt.Tooltip]:
    """Tooltips by field. A title that ends in '#' marks a number."""
    return [
        alt.Tooltip(f"{field}:Q", title=title[:-1], format=AMOUNT)
        if title.endswith("#")
        else alt.Tooltip(f"{field}:N", title=title)
        for field, title in titles.items()
    ]


def named_axis(parameter: str, count: int, **options: Any) -> alt.Axis:
    """An axis of positions from 0, labelled from a list of names that `names` passes as data, never as code."""
    defaults: dict[str, Any] = {"tickCount": count, "labelLimit": 110, "labelOverlap": False}
    return alt.Axis(values=list(range(count)), labelExpr=f"{parameter}[datum.value]", **defaults | options)


def names(parameter: str, values: Sequence[str]) -> alt.Parameter:
    return alt.param(name=parameter, value=list(values))


def tight(values: ArrayLike) -> alt.Scale:
    """A scale that fits its values without reaching for zero, and still has some width if they are equal or absent."""
    known = np.asarray(values, dtype=float)
    known = known[np.isfinite(known)]
    top = float(known.max(initial=0))
    if not top:
        return alt.Scale(domain=[0, 1])
    return alt.Scale(domain=[0.95 * top, 1.05 * top]) if ties(known.min(), top) else alt.Scale(zero=False, padding=10)


def spread(count: int, most: int = MOST_MARKS) -> Ints:
    """At most `most` evenly spaced positions below `count`, the first and last among them."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(np.int64)


def showing(shown: int, count: int, what: str) -> str:
    """A subtitle that owns up to what a chart leaves out."""
    return f"Showing {shown:,} of {count:,} {what}" if shown < count else ""


def finish(chart: Chart, title: str, subtitle: str | list[str] = "", height: float = 280) -> Chart:
    heading = alt.Title(title, subtitle=subtitle or alt.Undefined, anchor="start", subtitleColor=INK, frame="bounds")
    fit = alt.AutoSizeParams(type="fit-x", contains="padding")
    sized = chart.properties(title=heading, width="container", height=round(height), autosize=fit)
    return sized.configure_axisQuantitative(tickCount=6, labelSeparation=6)
