"""What every map has: the terminals, the ground beneath them, and links between them."""

from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from ssnd.charts.layout import LONGEST_NAME, degrees, label_sides, longitude_scale, positions
from ssnd.charts.maps.outlines import CREDIT, outlines
from ssnd.charts.style import ACCENT, INK, MOST_MARKS, Chart, tips
from ssnd.instance.types import Instance

MANY_TERMINALS = 25  # more are drawn smaller
NAME, RIM = "#262B33", "#F4F5F7"
MARGINS = np.array([0.14, 0.07])  # across and up, as shares of the map's extent: room for the names at the edges
GROUND = np.array([2.6, 1.0])  # how far the ground reaches from the centre, in extents: enough for a wide screen
ASIDE = 1 / 110  # of the extent: how far a link keeps to its right
ARROW_AT = 0.7  # of the way along a link, so that the arrows of its two directions do not meet


class BaseMap:
    """An instance's terminals as points on a plane. With latitudes and longitudes, coasts and borders lie beneath.

    Attributes
    ----------
    height
        In pixels. It decides how many names find room.
    source
        A few words on where the points come from.
    """

    def __init__(self, instance: Instance, height: int = 320) -> None:
        self.height = height
        self._points, source = positions(instance)
        self._globe = degrees(instance)
        self._row = {terminal.name: row for row, terminal in enumerate(instance.terminals)}
        self._centre = (self._points.min(axis=0) + self._points.max(axis=0)) / 2
        self._extent = float(np.ptp(self._points, axis=0).max())
        self.source = source if self._globe is None else CREDIT

    def links(self, table: pd.DataFrame) -> pd.DataFrame:
        """A table with the points of its `origin` and `destination`."""
        start = self._points[[self._row[name] for name in table["origin"]]]
        end = self._points[[self._row[name] for name in table["destination"]]]
        return table.assign(x=start[:, 0], y=start[:, 1], x2=end[:, 0], y2=end[:, 1])

    def one_way_links(self, table: pd.DataFrame) -> pd.DataFrame:
        """As `links`, but each keeps to its right, so that the two directions of a road do not hide each other."""
        links = self.links(table)
        across, up = links["x2"] - links["x"], links["y2"] - links["y"]
        aside = ASIDE * self._extent / np.hypot(across, up).replace(0, 1)
        dx, dy = aside * up, -aside * across
        return links.assign(x=links["x"] + dx, y=links["y"] + dy, x2=links["x2"] + dx, y2=links["y2"] + dy)

    def under(self, links: Chart, colour: str = ACCENT) -> Chart:
        """The whole map round some links. A projection, unlike two scales, keeps its proportions at any width."""
        width, height = np.ptp(self._points, axis=0) + 2 * MARGINS * self._extent
        scale = f"min(width / {width}, height / {height})"
        x, y = self._centre
        return alt.layer(
            *self._ground(), links, *self._terminals(colour, self.height / max(height, width / 2))
        ).project(
            type="identity",
            reflectY=True,
            scale=alt.ExprRef(scale),
            translate=alt.ExprRef(f"[width / 2 - {scale} * ({x}), height / 2 + {scale} * ({y})]"),
        )

    def _terminals(self, colour: str, pixels_per_unit: float) -> list[alt.Chart]:
        places = pd.DataFrame(self._points, columns=["x", "y"]).assign(terminal=list(self._row))
        marks = alt.Chart(places).encode(longitude="x:Q", latitude="y:Q", tooltip=tips(terminal="Terminal"))
        sides = label_sides(self._points * (pixels_per_unit, -pixels_per_unit), list(self._row))
        names = marks.properties(data=places.join(sides, how="inner")).encode(text="terminal:N")
        look: dict[str, Any] = {field: alt.ExprRef(f"datum.{field}") for field in sides}
        look |= {"fontWeight": "bold", "limit": LONGEST_NAME}
        return [
            marks.mark_circle(size=110 if len(places) <= MANY_TERMINALS else 40, color=colour, opacity=1),
            # Dark names with a pale rim stay legible over the lines, in both themes.
            names.mark_text(stroke=RIM, strokeWidth=3.5, strokeJoin="round", aria=False, **look),
            names.mark_text(color=NAME, **look),
        ]

    def _ground(self) -> list[alt.Chart]:
        if self._globe is None:
            return []
        to_plane = np.array([longitude_scale(self._globe), 1])
        reach = GROUND * self._extent
        land, borders = outlines((self._centre - reach) / to_plane, (self._centre + reach) / to_plane, MOST_MARKS)
        looks: list[tuple[pd.DataFrame, dict[str, Any]]] = [
            (land, {"fill": INK, "fillOpacity": 0.11, "strokeWidth": 0}),
            (borders, {"strokeOpacity": 0.35, "strokeWidth": 0.8}),
        ]
        return [
            alt.Chart(shapes.assign(longitude=shapes["longitude"] * to_plane[0]).round(4))
            .mark_line(color=INK, clip=True, aria=False, tooltip=None, **look)
            .encode(longitude="longitude:Q", latitude="latitude:Q", detail="shape:N", order="order:Q")
            for shapes, look in looks
            if len(shapes)
        ]


def link_marks(links: pd.DataFrame) -> alt.Chart:
    return alt.Chart(links).encode(longitude="x:Q", latitude="y:Q", longitude2="x2:Q", latitude2="y2:Q")


def arrow_marks(links: pd.DataFrame) -> alt.Chart:
    """An arrowhead on each link."""
    across, up = links["x2"] - links["x"], links["y2"] - links["y"]
    heads = links.assign(
        x=links["x"] + ARROW_AT * across, y=links["y"] + ARROW_AT * up, angle=np.degrees(np.arctan2(across, up))
    )
    arrows = alt.Chart(heads).mark_point(shape="wedge", filled=True, size=900, opacity=1)
    return arrows.encode(alt.Angle("angle:Q", scale=None), longitude="x:Q", latitude="y:Q")
