"""A schedule on the map: where the trucks run, and how full."""

import altair as alt
import numpy as np
import pandas as pd

from ssnd.charts.maps.base import MANY_TERMINALS, BaseMap, arrow_marks, link_marks
from ssnd.charts.style import INK, MOST_MARKS, Chart, finish, legend, showing, tips
from ssnd.instance.units import Units
from ssnd.planning.operations import Operations
from ssnd.words import counted

# Load factors in bands, each with its upper end. Orange against blue is safe for colour-blind readers.
BANDS = {"Under 40%": 40, "40–65%": 65, "65–85%": 85, "Over 85%": np.inf}
COLOURS = dict(zip(BANDS, ["#D9480F", "#E6A817", "#5DB0E6", "#1864AB"], strict=True))
UNLIMITED = "No limit"
HEIGHT, TALL = 470, 720  # pixels; the second for a map with many terminals
CROWDED = 80  # lanes, above which lines and arrows are drawn finer


def lane_loads(work: Operations, period: int | None = None, terminal: str | None = None) -> pd.DataFrame:
    """Trucks and freight by lane, the busiest first: in one period or in all, and at one terminal or at all."""
    network, trips = work.network, work.trips
    if period is not None:
        trips = trips[network.depart[trips] == period]
    names = np.array(network.terminals, dtype=object)
    table = pd.DataFrame(
        {
            "origin": names[network.origin[trips]],
            "destination": names[network.destination[trips]],
            "trucks": work.design[trips],
            "load": work.routing.mean_load[trips],
            "room": work.room[trips],
        }
    )
    if terminal is not None:
        table = table[(table["origin"] == terminal) | (table["destination"] == terminal)]
    lanes = table.groupby(["origin", "destination"], as_index=False).sum()
    lanes["full"] = (100 * lanes["load"] / lanes["room"]).where(np.isfinite(lanes["room"])).round(1)
    return lanes.drop(columns="room").sort_values("trucks", ascending=False, kind="stable")


def load_map(work: Operations, title: str, period: int | None, terminal: str | None, most_trucks: int) -> Chart:
    """The lanes of `lane_loads`, as wide as their trucks are many. Maps with one `most_trucks` share their scale."""
    instance = work.case.instance
    base = BaseMap(instance, HEIGHT if len(instance.terminals) <= MANY_TERMINALS else TALL)
    lanes = lane_loads(work, period, terminal)
    links = base.one_way_links(lanes.head(MOST_MARKS))
    bands = pd.cut(links["full"], [-np.inf, *BANDS.values()], labels=list(BANDS), right=False)
    links["band"] = bands.astype(object).fillna(UNLIMITED)
    fine = len(links) > CROWDED
    about = tips(
        origin="From",
        destination="To",
        trucks="Departures#",
        load=Units.of(instance).freight_title("Expected load") + "#",
        full="Load factor, %#",
    )
    colours = COLOURS | ({UNLIMITED: INK} if links["full"].isna().any() else {})
    scale = alt.Scale(domain=list(colours), range=list(colours.values()))
    key = legend("Load factor", orient="bottom", titleOrient="left", symbolType="square", symbolOpacity=1)
    fullness = alt.Color("band:N", scale=scale, legend=key)
    widths = alt.Scale(domain=[0, most_trucks], range=[0.6, 3.5 if fine else 6])
    lines = link_marks(links).mark_rule(opacity=0.85)
    lines = lines.encode(fullness, alt.StrokeWidth("trucks:Q", scale=widths, legend=None), tooltip=about)
    heads = alt.Scale(domain=[0, most_trucks], range=[150, 600] if fine else [700, 2200])
    arrows = arrow_marks(links).encode(fullness, alt.Size("trucks:Q", scale=heads, legend=None), tooltip=about)
    size = f"{counted(int(lanes['trucks'].sum()), 'departure')} on {counted(len(lanes), 'lane')}"
    subtitle = showing(len(links), len(lanes), "lanes") or size
    return finish(base.under(lines + arrows, INK), title, subtitle, base.height)
