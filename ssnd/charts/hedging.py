"""Why a bundling behaves as it does: what each bundle wants, how they come to agree, and what they cost in time."""

from collections.abc import Sequence

import altair as alt
import numpy as np
import pandas as pd

from ssnd.arrays import Floats
from ssnd.bundling.types import carried, distinct
from ssnd.charts import style
from ssnd.charts.style import INK, MOST_MARKS, Chart, colour_by, finish, shape_by, spread, tight, tips
from ssnd.instance.types import Instance, Service
from ssnd.instance.units import Units
from ssnd.scenarios.types import Case
from ssnd.solving.result import Result
from ssnd.studies.comparing.comparison import labels
from ssnd.studies.comparing.measures import bundle_seconds
from ssnd.words import counted

MOST_SERVICES = 10  # rows: few enough to take in at a glance
MOST_COLUMNS = 9  # of bundles, and of iterations: each cell then has room for its figure
HEADING = 7  # columns that a block's heading needs
GAP = 0.8  # between the two blocks, in columns
ROW_HEIGHT = 21


def agreement(case: Case, result: Result, name: str) -> Chart:
    """The most disputed services: each bundle's vehicles in iteration 1, and beside them x̄, iteration by iteration."""
    figures = result.hedging
    assert figures is not None
    services = figures.contested[:MOST_SERVICES]
    by_demand = np.argsort(_bundle_freight(case, result), kind="stable")
    bundles = by_demand[spread(len(by_demand), MOST_COLUMNS)].tolist() if result.first_designs else []
    iterations = [figures.history[place] for place in spread(len(figures.history), MOST_COLUMNS)]

    # Each column is its left edge, its label, its name in a tooltip, and the vehicles on each service.
    first_iteration = max(len(bundles), HEADING) + GAP if bundles else 0
    columns = [
        (float(left), str(bundle + 1), f"Bundle {bundle + 1} alone", _vehicles(result, bundle, services))
        for left, bundle in enumerate(bundles)
    ]
    columns += [
        (first_iteration + left, str(step.number), f"Average in iteration {step.number}", step.average)
        for left, step in enumerate(iterations)
    ]
    rows = [_service_name(case.instance, service) for service in services]
    cells = pd.DataFrame(
        [
            (left, row, service, about, vehicles[row])
            for left, _, about, vehicles in columns
            for row, service in enumerate(rows)
        ],
        columns=["left", "row", "service", "about", "vehicles"],
    )
    headings = [(left + 0.5, -1.0, label, "center") for left, label, _, _ in columns]
    headings += [(0.0, -1.9, "① Each bundle plans alone", "left")] if bundles else []
    headings += [(first_iteration, -1.9, f"{'② ' * bool(bundles)}Their average, by iteration", "left")]
    width = first_iteration + max(len(iterations), HEADING)
    chart = _grid(cells, headings, rows, width, style.colour(result.settings))

    disputed = figures.history[0].disputed
    subtitle = f"Vehicles on the {len(rows)} most disputed services, of {disputed:,} at first"
    if len(rows) >= disputed:
        subtitle = f"Vehicles on the {counted(len(rows), 'service')} in dispute"
    order = style.showing(len(bundles), len(by_demand), "bundles") or "Bundles"
    count = f". {len(distinct(result.bundles)):,} of {len(result.bundles):,} are distinct"
    lines = [subtitle, *([f"{order} in order of demand, the lightest first{count}"] if bundles else [])]
    return finish(chart, f"{name}: how the bundles come to agree", lines, ROW_HEIGHT * (len(rows) + 2))


def _grid(cells: pd.DataFrame, headings: list[tuple], rows: list[str], width: float, colour: str) -> Chart:
    """Cells that are shaded by their vehicles, under two lines of headings."""
    across = alt.Scale(domain=[0, width], nice=False)
    down = alt.Scale(domain=[-2.4, len(rows) - 0.5], reverse=True, nice=False)
    axis = style.named_axis("services", len(rows), labelLimit=170, grid=False, ticks=False, domain=False)

    def at(x: str, y: str) -> tuple[alt.X, alt.Y]:
        return alt.X(f"{x}:Q", scale=across, axis=None), alt.Y(f"{y}:Q", title=None, scale=down, axis=axis)

    most = max(cells["vehicles"].max(), 1)
    cells = cells.assign(
        left=cells["left"] + 0.04,
        right=cells["left"] + 0.96,
        middle=cells["left"] + 0.5,
        top=cells["row"] - 0.45,
        bottom=cells["row"] + 0.45,
        text=[_figure(vehicles) for vehicles in cells["vehicles"]],
    )
    base = alt.Chart(cells).encode(tooltip=tips(service="Service", about="Design", vehicles="Vehicles#"))
    # Shades are opaque, so that black figures are legible on a dark page too.
    from_grey = alt.Scale(domain=[0, most], range=["#D9DBDE", colour], interpolate="rgb")
    shade = alt.Color("vehicles:Q", scale=from_grey, legend=None)
    boxes = base.mark_rect(cornerRadius=2).encode(*at("left", "top"), x2="right:Q", y2="bottom:Q")
    empty = boxes.transform_filter("datum.vehicles == 0").mark_rect(cornerRadius=2, color=INK, opacity=0.12)
    full = boxes.transform_filter("datum.vehicles > 0").encode(shade)
    size = alt.ExprRef(f"min(11, 0.55 * width / {width})")  # on a phone, figures shrink with their cells
    figures = base.mark_text(fontSize=size, color="black").encode(*at("middle", "row"), text="text:N")
    words = alt.Chart(pd.DataFrame(headings, columns=["x", "y", "text", "align"])).encode(*at("x", "y"), text="text:N")
    numbers = words.transform_filter("datum.align == 'center'").mark_text(fontSize=size, color=INK)
    titles = words.transform_filter("datum.align == 'left'").mark_text(
        align="left", fontSize=size, fontWeight="bold", color=INK
    )
    return alt.layer(empty, full, figures, numbers, titles).add_params(style.names("services", rows))


def _figure(vehicles: float) -> str:
    """A whole number only where the vehicles are whole, since that is what agreement looks like."""
    if not vehicles:
        return ""
    return f"{vehicles:.0f}" if vehicles == round(vehicles) else f"{vehicles:.1f}"


def bundle_outlook(case: Case, results: Sequence[Result]) -> Chart:
    """Each bundle's own cost in iteration 1 against its demand. Clusters spread out; samples do not."""
    units = Units.of(case.instance)
    rows = [
        (name, number + 1, freight, design.objective)
        for name, result in zip(labels(results), results, strict=True)
        for number, (freight, design) in enumerate(
            zip(_bundle_freight(case, result), result.first_designs, strict=False)
        )
        if design.objective is not None
    ]
    data = pd.DataFrame(rows, columns=["run", "bundle", "x", "y"]).iloc[spread(len(rows))]
    x = alt.X("x:Q", title=units.freight_title("Its mean total demand"), scale=tight(data["x"]))
    y = alt.Y("y:Q", title=units.money_title("Its own cost"), scale=tight(data["y"]))
    points = _points(data, results).encode(x, y, tooltip=tips(run="Run", bundle="Bundle", x="Demand#", y="Own cost#"))
    whole = alt.Chart(pd.DataFrame({"x": [case.scenarios.mean().sum()]})).mark_rule(color=INK, strokeDash=[4, 4])
    chart = points + whole.encode(x, tooltip=tips(x="Mean of all scenarios#"))
    return finish(chart, "What each bundle sees", "In iteration 1. The line is all scenarios' mean", 200)


def bundle_times(results: Sequence[Result]) -> Chart:
    """The processor time that each bundle took an iteration, against its size."""
    rows = [
        (name, number + 1, len(bundle.scenarios), seconds / figures.iterations)
        for name, result in zip(labels(results), results, strict=True)
        if (figures := result.hedging) and figures.iterations
        for number, (bundle, seconds) in enumerate(zip(result.bundles, bundle_seconds(result), strict=True))
    ]
    data = pd.DataFrame(rows, columns=["run", "bundle", "x", "y"]).iloc[spread(len(rows))]
    chart = _points(data, results).encode(
        alt.X("x:Q", title="Scenarios in the bundle", axis=alt.Axis(tickMinStep=1)),
        alt.Y("y:Q", title="CPU time an iteration, s"),
        tooltip=tips(run="Run", bundle="Bundle", x="Scenarios#", y="CPU time an iteration, s#"),
    )
    subtitle = style.showing(MOST_MARKS, len(rows), "bundles") or "A point for each bundle"
    return finish(alt.layer(chart), "What a bundle's size costs", subtitle, 200)


def _points(data: pd.DataFrame, results: Sequence[Result]) -> alt.Chart:
    colours = style.palette(results)
    marks = alt.Chart(data).mark_point(filled=True, size=70, opacity=0.85)
    return marks.encode(colour_by("run", colours), shape_by("run", colours))


def _bundle_freight(case: Case, result: Result) -> Floats:
    """Each bundle's mean total demand, with its scenarios weighed by the paper's q."""
    total = case.scenarios.demand.sum(axis=1)
    shares = zip(result.bundles, carried(result.bundles, case.scenarios.probability), strict=True)
    return np.array([np.average(total[list(b.scenarios)], weights=q if q.any() else None) for b, q in shares])


def _vehicles(result: Result, bundle: int, services: Sequence[Service]) -> tuple[float, ...]:
    """What a bundle's first design runs on each of some services."""

    def place(service: Service) -> tuple:
        return service.origin, service.destination, service.depart, service.vehicle

    wanted = {place(service): service.vehicles for service in result.first_designs[bundle].services}
    return tuple(wanted.get(place(service), 0) for service in services)


def _service_name(instance: Instance, service: Service) -> str:
    """Such as "Mon: Paris → Lyon" or "Period 2: wait at T3"."""
    waits = service.origin == service.destination
    what = f"wait at {service.origin}" if waits else f"{service.origin} → {service.destination}"
    what += f" ({service.vehicle})" if service.vehicle else ""
    if service.depart is None:
        return what
    period = instance.period_name(service.depart)
    return f"{period if instance.period_names else f'Period {period}'}: {what}"
