"""The expected cost of some designs against the mean of their dearest outcomes."""

from dataclasses import dataclass

import altair as alt
import pandas as pd

from ssnd.charts.style import ACCENT, AMOUNT, INK, Chart, finish, tight, tips
from ssnd.instance.units import Units
from ssnd.studies.comparing.comparison import TIE
from ssnd.words import listed, percent

PICK = "pick"  # the selection that a click on a point makes


@dataclass(frozen=True)
class TradeOff:
    """A design's two costs, the `weights` of risk that led to it, and the first of their runs."""

    run: str
    weights: tuple[float, ...]
    mean: float
    tail_mean: float
    open: bool  # whether it is a design of the page in view

    def beats(self, other: "TradeOff") -> bool:
        """Whether it is no dearer in either cost. Equal designs are one point, so it is then cheaper in one."""
        return self != other and self.mean <= other.mean * (1 + TIE) and self.tail_mean <= other.tail_mean * (1 + TIE)

    @property
    def label(self) -> str:
        return listed([f"{weight:g}" for weight in self.weights])


def efficient(points: tuple[TradeOff, ...]) -> list[TradeOff]:
    """Those that no other beats, from the cheapest on average to the safest."""
    return sorted((point for point in points if not any(other.beats(point) for other in points)), key=lambda p: p.mean)


def tail_title(level: float) -> str:
    return f"Mean of the worst {100 * (1 - level):.6g}%"


def frontier_sentence(points: tuple[TradeOff, ...], level: float, units: Units) -> str:
    cheapest, *safer = efficient(points)
    tail = tail_title(level).lower()
    if not safer:
        return f"Of the designs found, one has both the least expected cost and the least {tail}."
    safest = safer[-1]
    more = safest.mean - cheapest.mean
    return (
        f"The safest design cuts the {tail} from {units.money(cheapest.tail_mean)} to {units.money(safest.tail_mean)}. "
        f"That adds {units.money(more)} ({percent(more / cheapest.mean)}) to the expected cost."
    )


def mean_against_tail(points: tuple[TradeOff, ...], level: float, units: Units) -> Chart:
    best, mean, tail = efficient(points), units.money_title("Expected cost"), units.money_title(tail_title(level))
    data = pd.DataFrame(
        [(point.run, point.label, point.mean, point.tail_mean, point in best, point.open) for point in points],
        columns=["run", "weights", "mean", "tail", "efficient", "open"],
    )
    axis = alt.Axis(format=AMOUNT)
    base = alt.Chart(data).encode(
        alt.X("mean:Q", title=mean, scale=_roomy(data["mean"], 70), axis=axis),
        alt.Y("tail:Q", title=tail, scale=_roomy(data["tail"], 30), axis=axis),
    )
    line = base.transform_filter("datum.efficient").mark_line(color=ACCENT, strokeDash=[4, 4])
    rings = base.transform_filter("datum.open").mark_point(size=520, color=INK, strokeWidth=1.5)
    labels = base.mark_text(dy=-21, color=INK).encode(text="weights:N")
    marks = base.mark_circle(size=200, opacity=1, cursor="pointer").encode(
        color=alt.condition("datum.efficient", alt.value(ACCENT), alt.value(INK)),
        tooltip=tips(weights="Weight of risk", mean=f"{mean}#", tail=f"{tail}#"),
    )
    chart = line + rings + labels + marks.add_params(alt.selection_point(PICK, fields=["run"], toggle=False))
    about = ["Each design has its weights of risk above it. Click one to open it."]
    about += ["A ring marks a design of this page."] * any(point.open for point in points)
    about += ["A grey design is beaten in both costs: its search fell short."] * (len(best) < len(points))
    return finish(chart, "The frontier of mean against tail", about, 320)


def _roomy(values: pd.Series, padding: int) -> alt.Scale:
    """With room for the labels."""
    scale = tight(values)
    scale.padding, scale.nice = padding, False
    return scale
