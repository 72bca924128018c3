"""Bundles: where they lie, who belongs to them, and how they overlap."""

from collections.abc import Mapping
from dataclasses import dataclass

import altair as alt
import numpy as np
import pandas as pd
from sklearn.decomposition import PCA

from ssnd.arrays import Floats, Ints
from ssnd.bundling.types import Bundling, distinct, occurrences
from ssnd.charts.style import COLOURS, INK, MOST_MARKS, Chart, colour, colour_by, finish, legend, showing, spread, tips
from ssnd.settings import Settings
from ssnd.studies.inputs import overlap_table
from ssnd.words import counted

MOST_POINTS = 1500
MOST_LARGE_DOTS = 400  # more would hide each other
MOST_BUNDLES = 30
# Paul Tol's light scheme, which is safe for colour-blind readers and unlike the methods' colours.
BUNDLE_COLOURS = ["#77AADD", "#EE8866", "#44BB99", "#DDBB44", "#EE99BB", "#66CCEE", "#99AA33", "#AA88CC", "#AAAAAA"]


@dataclass(frozen=True, eq=False)
class Projection:
    """The plane of two principal components.

    Attributes
    ----------
    rows, points
        The scenarios that are drawn, and where they lie in the plane, (rows, 2).
    mean, axes, explained
        The plane's origin (features,), its axes (2, features), and the share of the variance along each.
    """

    rows: Ints
    points: Floats
    mean: Floats
    axes: Floats
    explained: Floats


def project(features: Floats) -> Projection:
    """One projection for all bundlings of these features, so that a scenario lies in the same place in each chart."""
    rows = spread(len(features), MOST_POINTS)
    mean, axes, explained = features[rows].mean(axis=0), np.zeros((2, features.shape[1])), np.zeros(2)
    if np.ptp(features[rows], axis=0).any():
        count = min(2, *features.shape)
        pca = PCA(count, random_state=0).fit(features[rows])
        axes[:count], explained[:count] = pca.components_, pca.explained_variance_ratio_
    return Projection(rows, (features[rows] - mean) @ axes.T, mean, axes, explained)


def bundle_scatter(projection: Projection, bundling: Bundling, settings: Settings) -> Chart:
    """Scenarios coloured by their strongest bundle, the bundles' centres, and a ring round each shared scenario.

    Twins have one colour and one label, and a scenario that only twins share has a dashed ring.
    """
    rows, holders = projection.rows, _holders(bundling, projection.rows)
    first_twin = np.array([b if each.twin_of is None else each.twin_of for b, each in enumerate(bundling.bundles)])
    main = rows if bundling.scores is None else bundling.scores[rows].argmax(axis=1)
    points = pd.DataFrame(projection.points, columns=["x", "y"]).assign(
        scenario=rows + 1, family=first_twin[main], bundles=[", ".join(map(str, each)) for each in holders]
    )
    x = alt.X("x:Q", title=f"Component 1 ({projection.explained[0]:.0%} of variance)")
    y = alt.Y("y:Q", title=f"Component 2 ({projection.explained[1]:.0%} of variance)")
    size = 55 if len(rows) <= MOST_LARGE_DOTS else 16
    about = tips(scenario="Scenario", bundles="In bundles")
    places = list(range(min(len(first_twin), MOST_POINTS)))  # so that a bundle keeps its colour when others merge
    colours = alt.Color("family:N", scale=alt.Scale(domain=places, range=BUNDLE_COLOURS), legend=None)
    layers = [alt.Chart(points).mark_circle(size=size, opacity=0.9).encode(x, y, colours, tooltip=about)]
    shared, truly = bundling.occurrences > 1, occurrences(distinct(bundling.bundles)) > 1
    for ringed, dash in ((truly, [1, 0]), (shared & ~truly, [2, 2])):
        rings = alt.Chart(points[ringed[rows]]).mark_point(size=2.6 * size, color=INK, strokeWidth=1.4, strokeDash=dash)
        layers.append(rings.encode(x, y, tooltip=about))
    if len(bundling.bundles) <= MOST_BUNDLES:
        centres = _centres(projection, bundling, holders).assign(bundle=np.arange(len(places)) + 1, family=first_twin)
        squares = alt.Chart(centres).mark_square(size=300, opacity=1, stroke=INK, strokeWidth=1)
        layers.append(squares.encode(x, y, colours, tooltip=tips(bundle="Centre of bundle")))
        layers += [labels.encode(x, y, text="label:N") for labels in _labels(centres)]
    title = settings.label + (f", m = {bundling.exponent:g}" if bundling.exponent else "")
    title += f": {counted(bundling.distinct_bundles, 'distinct bundle')} of {len(bundling.bundles):,}"
    shown = showing(len(rows), len(bundling.share), "scenarios")
    subtitle = ". ".join(filter(None, (_rings(int(truly.sum()), int(shared.sum())), shown)))
    return finish(alt.layer(*layers), title, subtitle, 320)


def _centres(projection: Projection, bundling: Bundling, holders: list[list[int]]) -> pd.DataFrame:
    """Where the strategy put its centres; for one that has none, the means of the bundles' drawn scenarios."""
    if bundling.centres is not None:
        return pd.DataFrame((bundling.centres - projection.mean) @ projection.axes.T, columns=["x", "y"])
    member = np.array([[b + 1 in each for each in holders] for b in range(len(bundling.bundles))])
    return pd.DataFrame(member @ projection.points / np.maximum(member.sum(axis=1), 1)[:, None], columns=["x", "y"])


def _labels(centres: pd.DataFrame) -> list[alt.Chart]:
    """A lone centre's number on its square, and twins' numbers together above theirs, on a patch that sets them off."""
    families = centres.groupby("family").agg(
        x=("x", "mean"), y=("y", "mean"), size=("bundle", "size"), label=("bundle", lambda b: " = ".join(map(str, b)))
    )
    lone, twins = alt.Chart(families[families["size"] == 1]), alt.Chart(families[families["size"] > 1])
    return [
        lone.mark_text(color="black", fontWeight="bold"),
        twins.mark_text(dy=-19, fontSize=13, fontWeight="bold", stroke="white", strokeWidth=5, strokeJoin="round"),
        twins.mark_text(dy=-19, fontSize=13, fontWeight="bold", color="black"),
    ]


def _rings(truly: int, shared: int) -> str:
    dashed = f". Dashed: {shared - truly:,} that only twins share" if shared > truly else ""
    return f"Rings: {counted(truly, 'shared scenario')}{dashed}" if shared else "No scenario is shared"


def membership_map(bundling: Bundling, settings: Settings) -> Chart:
    """The scores Δ, with the scenarios in order of their strongest bundle."""
    count, bundles = len(bundling.share), min(len(bundling.bundles), MOST_BUNDLES)
    scores = np.eye(bundles) if bundling.scores is None else bundling.scores
    order = np.lexsort((-scores.max(axis=1), scores.argmax(axis=1)))
    rows = order[spread(len(order), MOST_MARKS // bundles)]
    cells = [
        (position, s + 1, b + 1, scores[s, b], "Yes" if b + 1 in holders else "No")
        for position, (s, holders) in enumerate(zip(rows, _holders(bundling, rows), strict=True))
        for b in range(bundles)
    ]
    scale = alt.Scale(domain=[0, 1], range=["rgba(128,128,128,0.08)", colour(settings)], interpolate="rgb")
    marks = alt.Chart(pd.DataFrame(cells, columns=["position", "scenario", "bundle", "score", "member"])).mark_rect()
    pixels = alt.Scale(domain=[0, len(rows)], nice=False, round=True)  # cells that split a pixel show seams
    bare = alt.Axis(labels=False, ticks=False, grid=False)
    chart = marks.transform_calculate(next="datum.position + 1").encode(
        alt.X("position:Q", title="Scenarios, by strongest bundle", scale=pixels, axis=bare),
        alt.X2("next:Q"),
        alt.Y("bundle:O", title="Bundle"),
        alt.Color("score:Q", scale=scale, legend=legend("Score", gradientLength=150, gradientThickness=10)),
        tooltip=tips(scenario="Scenario", bundle="Bundle", score="Score#", member="Member"),
    )
    left_out = showing(bundles, len(bundling.bundles), "bundles") or showing(len(rows), count, "scenarios")
    title = f"Membership scores: {settings.label}, {bundling.distinct_bundles:,} distinct"
    return finish(chart, title, left_out, max(160, 14 * bundles))


def overlap_curve(bundlings: Mapping[float, Bundling], current: float | None = None) -> Chart:
    """The overlap against m, for a `sweep`, and how much of it only twins make. A rule marks the `current` m."""
    table = overlap_table(bundlings)
    data = pd.DataFrame(
        {"m": table["m"], "all": table["Overlap, %"], "truly": table["Distinct overlap, %"], "none": 0}
    ).assign(count=table["Distinct bundles"])
    x = alt.X("m:Q", title="Fuzziness, m", scale=alt.Scale(zero=False, nice=False, padding=12))
    title = "Scenarios in several bundles, %"
    about = tips(m="m#", count="Distinct bundles#", all="Overlap, %#", truly="Distinct overlap, %#")
    bands = {"Among distinct bundles": ("none", "truly"), "Only between twins": ("truly", "all")}
    colours = colour_by("band", dict(zip(bands, (COLOURS["fcm"], INK), strict=True)))
    areas = [
        alt.Chart(data.assign(band=band))
        .mark_area(opacity=0.55)
        .encode(x, alt.Y(f"{top}:Q", title=title), colours, y2=f"{low}:Q")
        for band, (low, top) in bands.items()
    ]
    tops = alt.Chart(data).encode(x, alt.Y("all:Q", title=title), tooltip=about)
    counts = tops.mark_text(dy=-12, color=INK, fontWeight="bold", fontSize=12).encode(text="count:Q")
    chart = alt.layer(*areas, tops.mark_circle(size=45, opacity=1, color=INK), counts)
    if current is not None:
        rule = alt.Chart(pd.DataFrame({"m": [current]})).mark_rule(color=INK, strokeDash=[4, 4])
        chart += rule.encode(x, tooltip=tips(m="Current m#"))
    subtitle = "Each figure is the number of distinct bundles" + (
        "" if current is None else ". The line is the current m"
    )
    return finish(chart, "Overlap against m", subtitle, 240)


def _holders(bundling: Bundling, rows: Ints) -> list[list[int]]:
    """For each of some scenarios, the bundles that hold it, numbered from 1."""
    holders: dict[int, list[int]] = {s: [] for s in rows.tolist()}
    for number, bundle in enumerate(bundling.bundles, 1):
        for s in bundle.scenarios:
            if s in holders:
                holders[s].append(number)
    return list(holders.values())
