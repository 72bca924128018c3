"""The picture of docs/findings.md: each bundling against k-means, in a panel for each measure."""

from collections.abc import Mapping

import altair as alt
import pandas as pd
import vl_convert

from ssnd.charts.images import CONFIG
from ssnd.charts.style import COLOURS, INK
from ssnd.statistics import Estimate
from ssnd.studies.experiments import ARMS

WIDTH, ROW = 210, 26
TITLE = "Each bundling against k-means"
SUBTITLE = "Paired means and 95% intervals. Beside each name: its distinct bundles, and the overlap among those."


def draw(panels: Mapping[str, Mapping[str, Estimate]], shapes: Mapping[str, str]) -> bytes:
    """As PNG. `panels` holds each arm's difference by the axis' title, and `shapes` a few words on its bundles."""
    charts = [_panel(title, found, shapes, named=not place) for place, (title, found) in enumerate(panels.items())]
    heading = alt.Title(TITLE, subtitle=SUBTITLE, anchor="start", subtitleColor=INK)
    spec = alt.hconcat(*charts, title=heading).to_dict() | {"config": CONFIG, "background": "white", "padding": 10}
    return vl_convert.vegalite_to_png(spec, scale=2, allowed_base_urls=[])


def _panel(
    title: str, found: Mapping[str, Estimate], shapes: Mapping[str, str], *, named: bool
) -> alt.LayerChart | alt.FacetChart:
    rows = [
        {"arm": f"{arm} ({shapes[arm]})", "colour": COLOURS[ARMS[arm].get("bundling", "fcm")], **dict(difference)}
        for arm, difference in found.items()
    ]
    axis = alt.Axis(labels=named, labelLimit=400, ticks=False, domain=False, grid=True, labelPadding=8)
    base = alt.Chart(pd.DataFrame(rows), width=WIDTH, height=ROW * len(rows)).encode(
        alt.Y("arm:N", title=None, sort=[each["arm"] for each in rows], axis=axis), alt.Color("colour:N", scale=None)
    )
    x = alt.X("low:Q", title=title, axis=alt.Axis(tickCount=5, grid=False))
    zero = alt.Chart(pd.DataFrame({"low": [0]})).mark_rule(color=INK).encode(x)
    means = base.mark_circle(size=70, opacity=1).encode(x="mean:Q")
    return alt.layer(zero, base.mark_rule(strokeWidth=2).encode(x, x2="high:Q"), means)
