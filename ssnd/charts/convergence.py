"""Runs in time. Traces are given by label, so these also draw runs that are still going."""

from collections.abc import Mapping, Sequence

import altair as alt
import pandas as pd

from ssnd.charts.style import INK, MOST_MARKS, Chart, Palette, colour_by, finish, legend, shape_by, spread, tight, tips
from ssnd.instance.units import BARE, Units
from ssnd.solving.result import Progress, Result
from ssnd.studies.comparing.comparison import labels

Traces = Mapping[str, Sequence[Progress]]
MARGIN = 0.15  # of the last cost. The first costs and bounds may lie so far out that they flatten all that matters.


def traces(results: Sequence[Result]) -> dict[str, Sequence[Progress]]:
    return {name: result.trace for name, result in zip(labels(results), results, strict=True)}


def cost_and_bound(runs: Traces, colours: Palette, units: Units = BARE) -> Chart:
    """The best cost and the best bound as they close on each other."""
    ends = [trace[-1] for trace in runs.values() if trace]
    top = max((end.objective for end in ends), default=0)
    bottom = min((end.lower_bound for end in ends), default=0)
    every = pd.DataFrame(
        [
            (name, step.seconds, kind, value, step.stage)
            for name, trace in runs.items()
            for step in _thinned(_changes(trace), lines=2 * len(runs))
            for kind, value in (("Cost", step.objective), ("Bound", step.lower_bound))
        ],
        columns=["run", "seconds", "kind", "value", "stage"],
    )
    shown = every[every["value"].between(bottom - MARGIN * top, top + MARGIN * top)]
    subtitle = "The optimum lies between them"
    if len(shown) < len(every):
        subtitle += "; early extremes are left out"
    base = alt.Chart(shown).encode(
        alt.X("seconds:Q", title="Time, s", scale=alt.Undefined if len(shown) else tight([])),
        alt.Y("value:Q", title=units.money_title("Cost"), scale=tight(shown["value"])),
        colour_by("run", colours),
    )
    dashes = alt.Scale(domain=["Cost", "Bound"], range=[[1, 0], [5, 4]])
    key = legend(orient="bottom", symbolStrokeColor=INK)
    lines = base.mark_line(interpolate="step-after").encode(alt.StrokeDash("kind:N", scale=dashes, legend=key))
    points = base.mark_point(filled=True, size=35, opacity=1).encode(
        shape_by("run", colours),
        tooltip=tips(run="Run", kind="Figure", value="Value#", seconds="Time, s#", stage="Stage"),
    )
    return finish(lines + points, "Cost and bound over time", subtitle, 240)


def disagreement(runs: Traces, colours: Palette, height: int = 240) -> Chart:
    """How far the bundles' designs lie from their mean after each iteration of hedging."""
    rows = [
        (name, step.iteration, round(step.disagreement or 0, 6))
        for name, trace in runs.items()
        for step in _thinned([step for step in trace if step.disagreement is not None], len(runs))
    ]
    last = max((iteration for _, iteration, _ in rows), default=1)
    ticks = alt.Axis(format="d", values=list(range(0, last + 1, last // 10 + 1)), tickCount=12)
    base = alt.Chart(pd.DataFrame(rows, columns=["run", "iteration", "vehicles"])).encode(
        alt.X("iteration:Q", title="Iteration", axis=ticks, scale=alt.Scale(domain=[0.5, last + 0.5], nice=False)),
        alt.Y("vehicles:Q", title="Disagreement, vehicles", scale=alt.Scale(domain={"unionWith": [0, 1]}, nice=True)),
        colour_by("run", colours),
    )
    points = base.mark_point(filled=True, size=55, opacity=1).encode(
        shape_by("run", colours), tooltip=tips(run="Run", iteration="Iteration", vehicles="Disagreement#")
    )
    subtitle = "Zero is consensus" if rows else "No iteration of hedging has finished"
    return finish(base.mark_line() + points, "Disagreement between bundles", subtitle, height)


def _changes(trace: Sequence[Progress]) -> list[Progress]:
    """The first and last reports, and those that brought a new cost or bound. The others only moved the clock."""
    figures = [(step.objective, step.lower_bound) for step in trace]
    ends = 0, len(trace) - 1
    return [step for place, step in enumerate(trace) if place in ends or figures[place] != figures[place - 1]]


def _thinned(trace: Sequence[Progress], lines: int) -> list[Progress]:
    return [trace[position] for position in spread(len(trace), MOST_MARKS // lines)]
