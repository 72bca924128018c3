"""The form that builds a study: its arms, the grid that they span, and the settings that they share."""

import re
from itertools import count
from typing import Any, get_args
from uuid import uuid4

import streamlit as st

from ssnd.instance.generator import Blueprint
from ssnd.instance.types import Instance
from ssnd.runs.studies import StoredStudy
from ssnd.scenarios.types import Scenarios
from ssnd.settings import LABELS, Sampling, Settings, Strategy
from ssnd.studies.levels import DEFAULT, DRAWING, FIELDS, MOST_NAME, Levels, specimen
from ssnd.studies.study import AXES, Study
from ssnd.ui.widgets import settings
from ssnd.ui.widgets.fields import Form
from ssnd.ui.widgets.messages import plain
from ssnd.ui.workspace import Workspace

UNSHARED = "bundling", "bundles", "exponent", "rho", "method", "workers"  # of the visitor's settings
TYPED = "exponent", "bundles"  # which may be words as well as numbers
AGAINST = "against"
USUAL_COUNT = Sampling().count
TITLES = {name: str(field.title) for name, field in FIELDS.items() if name != "bundling"} | {AGAINST: "Compared with"}


def draw(space: Workspace) -> None:
    form = space.grid
    form.entries |= {"arms": _arms(form), "bundlings": (None,)}
    _follow_bundlings(form)
    for name in form.entries["arms"]:
        _arm(form, name)
    st.button("Add an arm", icon=":material/add:", on_click=_add, args=(form,))

    counts, exponents, replicates = st.columns([2, 2, 1])
    with counts:
        if given := _given(space):
            st.text_input("Scenarios", f"The {len(given):,} given", disabled=True)
        else:
            _axis(form, "count")
    with exponents:
        _axis(form, "exponent")
    with replicates:
        form.widget("replicates")
    form.bind(st.toggle, "networks", value=bool(form.entries["networks"]))
    if form.entries["networks"]:
        with st.expander("The random networks"):
            space.blueprint.grid(list(Blueprint.model_fields))
    with st.expander("More settings, for all arms"):
        _shared(space)


def study(space: Workspace) -> Study:
    """The study on the screen. Settings that the form does not show are reset, so that equal studies are equal."""
    form, given = space.grid, _given(space)
    levels = {axis: _levels(form.entries[axis]) for setting, axis in AXES.items() if setting != "bundling"}
    levels["counts"] = [USUAL_COUNT if level is None else level for level in levels["counts"]]
    return form.value(
        **levels | ({"counts": [len(given)]} if given else {}),
        arms=_arms(form),
        bundlings=(None,),
        given_scenarios=given is not None,
        networks=space.blueprint.value() if form.entries["networks"] else None,
        generator=space.sampling.entries["generator"],
        settings=space.settings.value(**{name: Settings().as_given[name] for name in UNSHARED}),
    )


def instance(space: Workspace) -> Instance:
    return specimen(space.blueprint.value()) if space.grid.entries["networks"] else space.instance


def can_hold(study: Study) -> bool:
    """Whether the form can show all of a study. Functions and carriers, for example, come only from code."""
    spans_named = study.arms and study.bundlings != (None,)
    hidden = not study.arms and any(getattr(study.settings, name) for name in ("exponent", "bundles", "rho"))
    return not (study.made or study.stability or spans_named or hidden) and isinstance(study.networks, Blueprint | None)


def adopt(space: Workspace, stored: StoredStudy) -> None:
    """Fill the form with a stored study."""
    study = stored.study
    if isinstance(study.networks, Blueprint):
        space.blueprint = Form(study.networks)
    else:
        space.take(stored.instance, stored.given)
    space.grid, space.settings = Form(study.replace(grid=dict(study.grid))), Form(study.settings)
    space.sampling = Form(space.sampling.value(generator=study.generator, count=study.counts[0]))
    # Of the settings that the study shares, the form shows some only in the arms.
    spanned = {name for name, levels in study.axes.items() if levels != (None,)}
    hidden = {name: study.settings.as_given[name] for name in UNSHARED if name not in (*spanned, "workers")}
    shared = {name: level for name, level in hidden.items() if level != FIELDS[name].default}
    space.grid.entries["arms"] = {name: shared | levels for name, levels in study.arms.items()}


def _given(space: Workspace) -> Scenarios | None:
    return None if space.grid.entries["networks"] else space.data.given


def _arms(form: Form[Study]) -> dict[str, Levels]:
    """The arms on the screen. A grid of bundlings, as a stored study may have, gives one each, with k-means first."""
    bundlings = sorted(filter(None, form.entries["bundlings"]), key=lambda bundling: bundling != "kmeans")
    arms = {LABELS[each]: {"bundling": each} for each in bundlings} or form.entries["arms"]
    return {name: levels if "bundling" in levels else {"bundling": "fcm"} | levels for name, levels in arms.items()}


def _follow_bundlings(form: Form[Study]) -> None:
    """An arm that is called after one bundling takes the name of another that is chosen for it."""
    for name, levels in form.entries["arms"].items():
        label = LABELS[levels["bundling"]]
        if name != label and name in (LABELS[strategy] for strategy in get_args(Strategy)):
            _replace(form, name, _unused(form, label) if label in form.entries["arms"] else label)


def _unused(form: Form[Study], stem: str, first: int = 2) -> str:
    return next(name for number in count(first) if (name := f"{stem} {number}") not in form.entries["arms"])


def _arm(form: Form[Study], name: str) -> None:
    """A row with an arm's name and bundling, and below it a box for each other setting that it changes."""
    arms = form.entries["arms"]
    levels, key = arms[name], f"{form.id}-{list(arms).index(name)}"
    others = [other for other in arms if other != name]
    with st.container(border=True):
        first, second, third, last = st.columns([6, 6, 12, 1], vertical_alignment="bottom")
        about = "Each arm is compared with the first, unless it names another."
        title = "Reference arm" if name == next(iter(arms)) else "Arm"
        first.text_input(
            title, name, MOST_NAME, f"{key}-called-{name}", help=about, on_change=_rename, args=(form, name, key)
        )
        with second:
            _setting(levels, "bundling", key, others)
        third.multiselect(
            "Its own settings",
            [setting for setting in TITLES if others or setting != AGAINST],
            [setting for setting in levels if setting != "bundling"],
            TITLES.__getitem__,
            f"own-{key}",
            on_change=_choose,
            args=(levels, key, others),
            placeholder="As for all arms",
            select_all=False,
        )
        remove = {"on_click": _replace, "args": (form, name, None), "disabled": not others, "type": "tertiary"}
        last.button("", f"remove-{key}", "Remove this arm", icon=":material/delete:", **remove)  # type: ignore[arg-type]
        own = [setting for setting in levels if setting != "bundling"]
        for start in range(0, len(own), 4):
            for column, setting in zip(st.columns(4, vertical_alignment="bottom"), own[start:], strict=False):
                with column:
                    _setting(levels, setting, key, others)


def _setting(levels: Levels, setting: str, key: str, others: list[str]) -> None:
    """The usual widget for a setting, which writes to an arm's levels."""
    if setting == AGAINST:
        box = f"{key}-{AGAINST}-{others}"  # a new one whenever an arm is renamed
        levels[AGAINST] = st.selectbox(TITLES[AGAINST], others, others.index(levels[AGAINST]), key=box)
        return
    view: Form = Form(Sampling() if setting in DRAWING else Settings())
    view.entries, view.id = levels, key
    if setting in TYPED:
        levels[setting] = levels[setting] or None
        view.bind(st.text_input, setting, value=_text([levels[setting]]), placeholder="Automatic")
    else:
        view.widget(setting)


def _choose(levels: Levels, key: str, others: list[str]) -> None:
    chosen = ["bundling", *st.session_state[f"own-{key}"]]
    kept = {name: levels.get(name, others[0] if name == AGAINST else FIELDS[name].default) for name in chosen}
    levels.clear()
    levels.update(kept)


def _add(form: Form[Study]) -> None:
    arms = form.entries["arms"]
    arms[_unused(form, "Arm", len(arms) + 1)] = {"bundling": "fcm"}


def _rename(form: Form[Study], name: str, key: str) -> None:
    new = " ".join(st.session_state[f"{key}-called-{name}"].split())
    if new != name and (not new or new in form.entries["arms"]):
        st.toast("Each arm needs a name of its own.", icon=":material/warning:")
        st.session_state[f"{key}-called-{name}"] = name
    else:
        _replace(form, name, new)


def _replace(form: Form[Study], old: str, new: str | None) -> None:
    """Rename an arm, or with None remove it, also where others are compared with it."""
    arms = {new if name == old else name: levels for name, levels in form.entries["arms"].items()}
    arms.pop(None, None)
    for levels in arms.values():
        if levels.get(AGAINST) == old and new:
            levels[AGAINST] = new
        elif levels.get(AGAINST) == old:
            del levels[AGAINST]
    form.entries["arms"] = arms
    if new is None:
        form.id = uuid4().hex  # the arms have moved up, so their widgets must start afresh


def _shared(space: Workspace) -> None:
    form = space.grid
    spanned = ["bundles", "rho", *form.entries["grid"]]
    for column, setting in zip(st.columns(len(spanned)), spanned, strict=True):
        with column:
            _axis(form, setting)
    shown = {*UNSHARED, *DRAWING, *spanned, "lagrangian", "hedging_only"}
    first = [*settings.BUNDLING, *settings.HEDGING, *settings.SOLVER]
    space.settings.grid([name for name in dict.fromkeys([*first, *FIELDS]) if name not in shown])
    if not _given(space):
        generator, fresh, *_ = st.columns(4)
        with generator:
            space.sampling.widget("generator")
        with fresh:
            form.widget("fresh")
    with st.container(horizontal=True, gap="medium"):
        space.settings.widget("lagrangian")
        space.settings.widget("hedging_only")
        form.widget("best_rho")


def _axis(form: Form[Study], setting: str) -> None:
    """A box for levels, with commas between them. A list to pick from would complete a typed 50 to 150."""
    entries, name = (form.entries, AXES[setting]) if setting in AXES else (form.entries["grid"], setting)
    field, key = Study.model_fields[name] if setting in AXES else FIELDS[setting], f"{name}-{form.id}"

    def save() -> None:
        entries[name] = tuple(re.findall(r"[^\s,;]+", st.session_state[key])) or (DEFAULT,)

    about = plain(f"{field.description} Put commas between several, and every arm runs with each.")
    empty = str(USUAL_COUNT) if setting == "count" else "Automatic"
    st.text_input(str(field.title), _text(entries[name]), key=key, help=about, on_change=save, placeholder=empty)


def _text(levels: Any) -> str:
    words = [DEFAULT if each is None else f"{each:.12g}" if isinstance(each, float) else str(each) for each in levels]
    return "" if words == [DEFAULT] else ", ".join(words)


def _levels(entries: Any) -> list:
    """The model reads numbers from text itself, and names what it cannot read."""
    return [None if entry == DEFAULT else entry for entry in entries]
