"""The upload forms that pages share."""

from collections.abc import Collection
from dataclasses import replace

import streamlit as st

from ssnd.files.demand import Understood, read_demand
from ssnd.files.instances import Loaded, read_instance
from ssnd.instance.types import Instance
from ssnd.ui.uploads.questions import read_asking
from ssnd.ui.uploads.tray import Tray
from ssnd.ui.widgets import inputs
from ssnd.ui.widgets.display import figures, table
from ssnd.ui.widgets.editor import tables_of
from ssnd.ui.widgets.messages import note, plain, section, warn
from ssnd.ui.workspace import Data, Workspace
from ssnd.words import counted

ANY_FILES = "Your network, shipments or scenarios, and today's schedule: workbooks, CSV, JSON or a benchmark's files"
DEMAND_FILE = "Scenarios or demand history: CSV, a workbook, or a benchmark's scenario file"
PREVIEW_ROWS = 200


def upload(
    space: Workspace,
    key: str,
    *,
    onto: Instance | None = None,
    button: str = "Use these files",
    ask: Collection[str] = (),
) -> bool:
    """One box for a network, its demand and today's schedule. Returns whether the visitor has just put them to use.

    Parameters
    ----------
    key
        Tells this box from any other.
    onto
        The instance that demand or a schedule is added to, where the files hold no network.
    ask
        Settings to offer from the start, such as "outsourcing_cost". Others appear when a file needs them.
    """
    tray = Tray.at(key)
    tray.settings += [name for name in ask if name not in tray.settings]
    tray.draw(ANY_FILES, several=True)
    loaded = read_asking(
        tray,
        lambda answers: read_instance(
            tray.sources, onto=onto, outsourcing_cost=answers.outsourcing_cost, dialect=answers.dialect
        ),
        about=onto,
    )
    if loaded is None:
        return False
    _summary(loaded)
    units = _ask_units(loaded.instance, key)
    chosen = st.button(button, type="primary", key=f"use-{key}")
    _details(loaded)
    if chosen:
        instance = loaded.instance.replace(**units) if units else loaded.instance
        space.change(_data(replace(loaded, instance=instance), space.data if onto else None, tray))
        tray.clear()
    return chosen


def demand(space: Workspace, key: str) -> Understood | None:
    """A box for one file of demand for the visitor's instance. Returns what it holds, once that can be read."""
    tray = Tray.at(key)
    tray.draw(DEMAND_FILE, several=False)
    instance = space.instance
    return read_asking(tray, lambda answers: read_demand(tray.sources[0], instance, dialect=answers.dialect), instance)


def clear(key: str) -> None:
    """Empty a box, as a dialog that opens afresh should."""
    Tray.at(key).clear()


def _data(loaded: Loaded, before: Data | None, tray: Tray) -> Data:
    """The visitor's new data. Demand that is in use stays, if the files bring none and it still fits."""
    if loaded.scenarios:
        source = loaded.understood.source if loaded.understood else tray.sources[0].name
        return Data(loaded.instance, loaded.scenarios, loaded.notes, source=source)
    if before and before.given and before.given.commodities == loaded.instance.commodity_names:
        same_freight = before.instance.commodities == loaded.instance.commodities
        if same_freight or any(commodity.demand is None for commodity in loaded.instance.commodities):
            return Data(loaded.instance, before.given, loaded.notes, source=before.source)
    return Data(loaded.instance, notes=loaded.notes)


def _summary(loaded: Loaded) -> None:
    instance, given = loaded.instance, loaded.scenarios
    section("What was understood", inputs.instance_sentence(instance))
    counts = {
        "Terminals": len(instance.terminals),
        "Lanes": len(instance.lanes),
        "Commodities": len(instance.commodities),
        "Scenarios": len(given or ()),
    }
    if today := instance.current_schedule:
        counts["Departures today"] = sum(each.vehicles for each in today if each.origin != each.destination)
    figures({title: f"{count:,}" for title, count in counts.items()})
    warn(inputs.late_freight(instance))
    note(given.notes if given else ())  # what became of the freight, which is to be seen before it is used


def _ask_units(instance: Instance, key: str) -> dict[str, str]:
    """The currency and the unit of freight, where the files name none and the visitor does."""
    examples = {"currency": ("Currency", "Such as £ or EUR"), "unit": ("Unit of freight", "Such as pallets")}
    with st.container(horizontal=True):
        entered = {
            name: st.text_input(label, key=f"{name}-{key}", placeholder=example, width=200, help="Optional.").strip()
            for name, (label, example) in examples.items()
            if getattr(instance, name) is None
        }
    return {name: text for name, text in entered.items() if text}


def _details(loaded: Loaded) -> None:
    if loaded.understood:
        st.markdown(plain(loaded.understood.description))
    inputs.reading_notes(loaded.notes)
    frames = {title: rows for title, rows in tables_of(loaded.instance).items() if len(rows)}
    titles = [title.replace("_", " ").capitalize() for title in frames]
    for tab, rows in zip(st.tabs(titles), frames.values(), strict=True):
        with tab:
            table(rows.head(PREVIEW_ROWS).dropna(axis="columns", how="all"), height=180)
            if len(rows) > PREVIEW_ROWS:
                st.caption(f"The first {PREVIEW_ROWS} of {counted(len(rows), 'row')}.")
