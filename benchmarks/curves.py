"""The picture of docs/performance.md: how the cost of the best schedule falls."""

from collections.abc import Mapping
from typing import Any

import altair as alt
import pandas as pd
import vl_convert

from ssnd.charts.images import CONFIG
from ssnd.charts.style import INK

TITLE = "The best schedule so far"
SUBTITLE = "Each dot is a better schedule, priced on all 52 weeks. A line ends with its run."
HIGHEST = 20  # per cent; a dearer design only outsources everything
COLOURS = "#0072B2", "#D55E00", "#009E73"


def draw(results: Mapping[str, Any]) -> bytes:
    """As PNG. `results` holds the JSON of some solves, by name."""
    rows = []
    for name, result in results.items():
        firsts = {step["objective"]: step["seconds"] for step in reversed(result["trace"])}
        points = [(seconds, cost, True) for cost, seconds in firsts.items()]
        for seconds, cost, found in [*points, (result["seconds"], result["objective"], False)]:
            if (above := 100 * (cost / result["objective"] - 1)) <= HIGHEST:
                rows.append({"case": name, "seconds": seconds, "above": above, "found": found})
    base = alt.Chart(pd.DataFrame(rows), width=620, height=240).encode(
        alt.X("seconds:Q", title="Seconds, on two cores", scale=alt.Scale(type="log", nice=False, padding=15)),
        alt.Y("above:Q", title="Cost above the run's final one, %"),
        alt.Color("case:N", title=None, scale=alt.Scale(domain=list(results), range=COLOURS)).legend(
            orient="top", labelLimit=0
        ),
    )
    dots = base.mark_circle(size=45, opacity=1).transform_filter("datum.found")
    heading = alt.Title(TITLE, subtitle=SUBTITLE, anchor="start", subtitleColor=INK)
    chart = alt.layer(base.mark_line(interpolate="step-after"), dots, title=heading)
    spec = chart.to_dict() | {"config": CONFIG, "background": "white", "padding": 10}
    return vl_convert.vegalite_to_png(spec, scale=2, allowed_base_urls=[])
