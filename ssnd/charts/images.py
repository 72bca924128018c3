"""Charts as pictures, drawn without a browser or a network."""

from collections.abc import Callable
from typing import Any

import vl_convert

from ssnd.charts.style import Chart

WIDTH = 640
CONFIG = {
    "font": "Helvetica, Arial, sans-serif",
    "view": {"stroke": None},
    "title": {"fontSize": 14, "subtitleFontSize": 12},
    "axis": {"gridColor": "#888", "gridOpacity": 0.2, "labelFontSize": 11, "titleFontSize": 12, "titleFontWeight": 400},
    "legend": {"labelFontSize": 12, "titleFontWeight": 400},
}


def svg(chart: Chart, width: int = WIDTH, background: str = "white") -> str:
    return vl_convert.vegalite_to_svg(_spec(chart, width, background), allowed_base_urls=[])


def png(chart: Chart, width: int = WIDTH) -> bytes:
    """At twice the size, to stay sharp in print."""
    return vl_convert.vegalite_to_png(_spec(chart, width, "white"), scale=2, allowed_base_urls=[])


def pdf(chart: Chart, width: int = WIDTH) -> bytes:
    """With its fonts embedded, for LaTeX."""
    return vl_convert.vegalite_to_pdf(_spec(chart, width, "white"), allowed_base_urls=[])


FORMATS: dict[str, Callable[[Chart], bytes]] = {"pdf": pdf, "png": png, "svg": lambda chart: svg(chart).encode()}


def _spec(chart: Chart, width: int, background: str) -> dict[str, Any]:
    spec = chart.to_dict(validate=False)
    width = max(width, spec.get("usermeta", {}).get("width", 0))  # a chart with long labels asks for more
    return spec | {"width": width, "background": background, "config": spec["config"] | CONFIG, "padding": 8}
