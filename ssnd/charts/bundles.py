"""Bundles: where they lie, who belongs to them, and how they overlap."""

from collections.abc import Mapping
from dataclasses import dataclass

import altair as alt
import numpy as np
import pandas as pd
from sklearn.decomposition import PCA

from ssnd.arrays import Floats, Ints
from ssnd.bundling.types import Bundling
from ssnd.charts.style import COLOURS, INK, MOST_MARKS, Chart, colour, finish, legend, showing, spread, tips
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
    """Some scenarios' row numbers, their points on two principal components, and the variance along each."""

    rows: Ints
    points: Floats
    explained: Floats


def project(features: Floats) -> Projection:
    """One projection for all bundlings of these features, so that a scenario lies in the same place in each chart."""
    rows = spread(len(features), MOST_POINTS)
    points, explained = np.zeros((len(rows), 2)), np.zeros(2)
    if np.ptp(features[rows], axis=0).any():
        count = min(2, *features.shape)
        pca = PCA(count, random_state=0)
        points[:, :count] = pca.fit_transform(features[rows])
        explained[:count] = pca.explained_variance_ratio_
    return Projection(rows, points, explained)


def bundle_scatter(projection: Projection, bundling: Bundling, settings: Settings) -> Chart:
    """Scenarios coloured by their strongest bundle, with a ring round those that lie in several."""
    rows, holders = projection.rows, _holders(bundling, projection.rows)
    main = rows if bundling.scores is None else bundling.scores[rows].argmax(axis=1)
    points = pd.DataFrame(projection.points, columns=["x", "y"]).assign(
        scenario=rows + 1, bundle=main + 1, bundles=[", ".join(map(str, each)) for each in holders]
    )
    x = alt.X("x:Q", title=f"Component 1 ({projection.explained[0]:.0%} of variance)")
    y = alt.Y("y:Q", title=f"Component 2 ({projection.explained[1]:.0%} of variance)")
    size = 55 if len(rows) <= MOST_LARGE_DOTS else 16
    about = tips(scenario="Scenario", bundles="In bundles")
    colours = alt.Color("bundle:N", scale=alt.Scale(range=BUNDLE_COLOURS), legend=None)
    dots = alt.Chart(points).mark_circle(size=size, opacity=0.9).encode(x, y, colours, tooltip=about)
    shared = alt.Chart(points[bundling.occurrences[rows] > 1])
    layers = [dots, shared.mark_point(size=2.6 * size, color=INK, strokeWidth=1.4).encode(x, y, tooltip=about)]
    if len(bundling.bundles) <= MOST_BUNDLES:
        centres = alt.Chart(points.groupby("bundle", as_index=False)[["x", "y"]].mean())
        centres = centres.encode(x, y, tooltip=tips(bundle="Centre of bundle"))
        layers.append(centres.mark_square(size=300, opacity=1, stroke=INK, strokeWidth=1).encode(colours))
        layers.append(centres.mark_text(color="black", fontWeight="bold").encode(text="bundle:N"))
    repeats = int(np.sum(bundling.occurrences > 1))
    rings = f"Rings mark the {counted(repeats, 'shared scenario')}" if repeats else "No scenario is shared"
    title = settings.label + (f", m = {bundling.exponent:g}" if bundling.exponent else "")
    subtitle = ". ".join(filter(None, (rings, showing(len(rows), len(bundling.share), "scenarios"))))
    return finish(alt.layer(*layers), title, subtitle, 300)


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
    return finish(chart, f"Membership scores: {settings.label}", left_out, max(160, 14 * bundles))


def overlap_curve(bundlings: Mapping[float, Bundling], current: float | None = None) -> Chart:
    """The share of scenarios in several bundles against m, for a `sweep`. A rule marks the `current` m."""
    table = overlap_table(bundlings)
    state = np.where(table["Collapsed"], "Collapsed", "Distinct bundles")
    data = pd.DataFrame({"m": table["m"], "overlap": table["Overlap, %"], "total": table["Sum"], "state": state})
    x = alt.X("m:Q", title="Fuzziness, m", scale=alt.Scale(zero=False))
    base = alt.Chart(data).encode(x, alt.Y("overlap:Q", title="Scenarios in several bundles, %"))
    shapes = alt.Scale(domain=["Distinct bundles", "Collapsed"], range=["circle", "cross"])
    points = base.mark_point(filled=True, size=80, opacity=1, color=COLOURS["fcm"]).encode(
        alt.Shape("state:N", scale=shapes, legend=legend() if table["Collapsed"].any() else None),
        tooltip=tips(m="m#", overlap="Overlap, %#", total="Sum of sizes#", state="State"),
    )
    chart = base.mark_line(color=COLOURS["fcm"]) + points
    if current is not None:
        rule = alt.Chart(pd.DataFrame({"m": [current]})).mark_rule(color=INK, strokeDash=[4, 4])
        chart += rule.encode(x, tooltip=tips(m="Current m#"))
    return finish(chart, "Overlap against m", "" if current is None else "The dashed line is the current m", 240)


def _holders(bundling: Bundling, rows: Ints) -> list[list[int]]:
    """For each of some scenarios, the bundles that hold it, numbered from 1."""
    holders: dict[int, list[int]] = {s: [] for s in rows.tolist()}
    for number, bundle in enumerate(bundling.bundles, 1):
        for s in bundle.scenarios:
            if s in holders:
                holders[s].append(number)
    return list(holders.values())
