"""Bundling: how each strategy groups the scenarios, and how FCM's overlap grows with m."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ssnd.arrays import Floats
from ssnd.bundling.strategies import make_bundles
from ssnd.bundling.types import PAPER_INTERVAL, PAPER_THRESHOLD, Bundling, described
from ssnd.charts.bundles import Projection, bundle_scatter, membership_map, overlap_curve, project
from ssnd.runs.queueing.queue import server_queue
from ssnd.runs.requests import FeaturesRequest
from ssnd.scenarios.types import Case
from ssnd.settings import BUNDLING_FIELDS, SOLVED, USES_COSTS, USES_SCORES, Features, Settings
from ssnd.solving.hedging.features import features
from ssnd.studies.inputs import bundle_table, overlap_table, repeat_table, sweep
from ssnd.ui import frame
from ssnd.ui.jobs import in_background, on_request
from ssnd.ui.widgets import inputs
from ssnd.ui.widgets.display import chart, open_tab, side_by_side, table
from ssnd.ui.widgets.messages import answer, heading, note, warn
from ssnd.ui.widgets.settings import aim_at_overlap, exponent_slider
from ssnd.ui.workspace import Workspace, workspace
from ssnd.words import listed

RULE = "exponent", "threshold", "interval"
TWINS = (
    "As m rises, FCM's centres, the squares above, draw together until some coincide. Such twins give each scenario "
    "near them two equal scores, so it joins both bundles: the overlap jumps, though in truth there are just "
    "fewer bundles. The paper's jump above m = 1.85 looks like this."
)


@dataclass(frozen=True, eq=False)
class Cloud:
    """A case's scenarios as points to bundle, and as points to draw."""

    features: Floats
    probability: Floats
    projection: Projection


def page() -> None:
    space = workspace()
    buttons = heading("Bundling", f"How the scenarios of “{space.instance.name}” are grouped for progressive hedging.")
    if (case := inputs.ready_case(space)) is None:
        return
    with buttons.popover("More settings", icon=":material/tune:"):
        for name in ("features", "covariance", "shares", "seed"):
            space.settings.widget(name)
    sentence = st.container()
    sliders = _controls(space)
    found = None
    try:
        shared = space.settings.value(bundling="fcm")
        # What the chart's plane shows, and the table of costs that some strategies read in its place.
        kinds = [shared.features, *(["costs"] if set(space.bundlings) & set(USES_COSTS) else [])]
        clouds = {kind: _cloud(case, shared.replace(features=kind)) for kind in dict.fromkeys(kinds)}
        cloud = clouds[shared.features]
        strategies = (_only_bundling(each.effective(len(case.scenarios))) for each in space.strategies())
        read = ((each, clouds["costs"] if each.bundling in USES_COSTS else cloud) for each in strategies)
        if cloud and (work := tuple((each, points) for each, points in read if points)):
            found = in_background("Bundling the scenarios", _bundle_all, work)
    finally:
        # Last, since they show what was chosen; and always, so that a refused value can be changed.
        _sliders(space, sliders, _scored(found or {}))
    if cloud is None or found is None:
        return
    with sentence:
        answer(_sentence(found))
    note(sentence for bundling in found.values() for sentence in bundling.notes)
    warn(warning for bundling in found.values() for warning in bundling.warnings)
    for settings, bundling in side_by_side(found.items()):
        chart(bundle_scatter, cloud.projection, bundling, settings)
    views = {
        "Overlap against m": lambda: _overlap(cloud, space, _scored(found)),
        "Membership": lambda: _membership(found),
        "Sizes and probabilities": lambda: _sizes(found),
        "Repeated scenarios": lambda: _repeats(found),
    }
    open_tab("bundling-views", views)
    frame.next_step("Solve", "solve with these bundles")


def _controls(space: Workspace) -> Sequence[DeltaGenerator]:
    """Draw the controls but for m, γ and η, and return the places of those."""
    form = space.settings
    with st.container(border=True):
        with st.container(horizontal=True, horizontal_alignment="distribute", vertical_alignment="bottom"):
            inputs.strategy_pills(space)
            with st.container(horizontal=True, vertical_alignment="center", width="content"):
                if any(isinstance(form.entries[name], float) for name in RULE):
                    about = "So that the bundles overlap, and none are twins."
                    st.button("Let ssnd choose m, γ and η", help=about, type="tertiary", on_click=_unset, args=(space,))
                aim_at_overlap(space)
        *sliders, bundles = st.columns(4, gap="medium")
        with bundles:
            form.widget("bundles")
    return sliders


def _sliders(space: Workspace, places: Sequence[DeltaGenerator], used: Bundling | None) -> None:
    """m, γ and η. Each stands at the value that was `used` until it is moved."""
    with places[0]:
        exponent_slider(space, used.exponent if used else None)
    values = (used.threshold, used.interval) if used else (PAPER_THRESHOLD, PAPER_INTERVAL)
    unused = not set(space.bundlings) & set(USES_SCORES)
    for place, name, value in zip(places[1:], RULE[1:], values, strict=True):
        with place:
            space.settings.slider(name, 0.0, 1.0, unset=value or 0, disabled=unused)


def _unset(space: Workspace) -> None:
    space.settings.entries |= dict.fromkeys(RULE)


def _scored(found: dict[Settings, Bundling]) -> Bundling | None:
    """The first bundling that went by scores."""
    return next((bundling for bundling in found.values() if bundling.threshold is not None), None)


def _only_bundling(settings: Settings) -> Settings:
    """Without the solver's settings, so that changing those does not bundle again."""
    return Settings.parse({name: value for name, value in settings.as_given.items() if name in BUNDLING_FIELDS})


def _cloud(case: Case, settings: Settings) -> Cloud | None:
    if settings.features not in SOLVED:
        return _cloud_of(case, settings.features, None)
    doing = "Solving each scenario on its own"
    by = "its solution" if settings.features == "solution" else "what the designs cost"
    job = on_request(FeaturesRequest.of(settings), case, f"Solve each scenario, to bundle by {by}", doing)
    return _cloud_of(case, settings.features, job) if job else None


@lru_cache(maxsize=8)
def _cloud_of(case: Case, kind: Features, job: str | None) -> Cloud:
    solved = server_queue().store.features(job) if job else None
    points = features(case, Settings(features=kind)) if solved is None else solved
    return Cloud(points, case.scenarios.probability, project(points))


@lru_cache(maxsize=64)
def _bundle(cloud: Cloud, settings: Settings) -> Bundling:
    return make_bundles(cloud.features, cloud.probability, settings)


def _bundle_all(work: tuple[tuple[Settings, Cloud], ...]) -> dict[Settings, Bundling]:
    return {settings: _bundle(cloud, settings) for settings, cloud in work}


def _sweep(cloud: Cloud, settings: Settings) -> dict[float, Bundling]:
    return sweep(cloud.features, cloud.probability, settings)


def _sentence(found: dict[Settings, Bundling]) -> str:
    clauses = []
    for settings, bundling in found.items():
        at = f" at m = {bundling.exponent:g}" if bundling.exponent else ""
        clauses.append(f"{settings.label}{at} makes {described(bundling.bundles)}")
    return listed(clauses) + "."


def _membership(found: dict[Settings, Bundling]) -> None:
    for settings, bundling in side_by_side(found.items()):
        chart(membership_map, bundling, settings)


def _sizes(found: dict[Settings, Bundling]) -> None:
    for settings, bundling in side_by_side(found.items()):
        st.markdown(f"**{settings.label}**")
        table(bundle_table(bundling))


def _repeats(found: dict[Settings, Bundling]) -> None:
    for settings, bundling in side_by_side(found.items()):
        st.markdown(f"**{settings.label}**")
        if bundling.overlap:
            table(repeat_table(bundling))
        else:
            st.caption("No scenario lies in more than one bundle.")


def _overlap(cloud: Cloud, space: Workspace, used: Bundling | None) -> None:
    current = used.exponent if used else None
    fuzzy = _only_bundling(space.settings.value(bundling="fcm", exponent=current))
    st.caption(TWINS)
    if swept := in_background("Bundling at each m", _sweep, cloud, fuzzy):
        chart(overlap_curve, swept, current)
        if current and used and swept[current].bundles != used.bundles:
            st.caption("The curve is for a given m, at which γ and η are the paper's unless you set them.")
        table(overlap_table(swept), height="content")
