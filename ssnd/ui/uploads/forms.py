"""The upload form that pages share. The data that it gives is a function of the files and the answers that it shows."""

from dataclasses import replace

import pandas as pd
import streamlit as st

from ssnd.files.demand import Understood, carried_over
from ssnd.files.history.account import Account
from ssnd.files.instances import Loaded, read_instance
from ssnd.files.raw.questions import Question
from ssnd.instance.types import Instance
from ssnd.ui.uploads.questions import SPELLING, control, read_asking
from ssnd.ui.uploads.tray import Tray, chip
from ssnd.ui.widgets import inputs
from ssnd.ui.widgets.display import figures, table
from ssnd.ui.widgets.editor import tables_of
from ssnd.ui.widgets.messages import section, warn
from ssnd.ui.workspace import Data, Workspace
from ssnd.words import counted

ANY_FILES = "Your network, shipments or scenarios, and today's schedule: workbooks, CSV, JSON or a benchmark's files"
DEMAND_FILES = "Scenarios or demand history: CSV, workbooks, or a benchmark's scenario file"
PREVIEW_ROWS = 200
UNITS = (
    Question("currency", "Currency", "Such as £ or EUR", suggested=""),
    Question("unit", "Unit of freight", "Such as pallets", suggested=""),
)


def form(tray: Tray, base: Data | None) -> Data | None:
    """One box for a network, its demand and today's schedule, and its questions. None until they make an instance.

    `base` is what the visitor has already. Files without a network are added to it, and a network without demand
    keeps its demand. Where it is used, it shows beside the files.
    """
    base = None if base is tray.declined else base
    chips = tray.draw(ANY_FILES)
    onto = base.instance if base else None
    loaded = read_asking(
        tray, lambda dialect, cost: read_instance(tray.sources, onto=onto, outsourcing_cost=cost, dialect=dialect), onto
    )
    data, kept = _data(loaded, base) if loaded else (None if tray.sources else base, "")
    if base and (kept or not tray.sources or (loaded and loaded.is_added)):
        with chips:
            name = kept or f"“{base.instance.name}”, as on the Instance page"
            chip(name, "Do without this.", f"decline-{tray.key}", setattr, tray, "declined", base)
    if loaded and data:
        data = replace(data, instance=_with_units(tray, data.instance))
        _understood(loaded, data)
    return data


def demand(space: Workspace, key: str) -> Understood | None:
    """A box for files of demand for the visitor's instance. Returns what they hold, once that can be read."""
    tray, instance = Tray.at(key), space.instance
    tray.draw(DEMAND_FILES)
    loaded = read_asking(
        tray,
        lambda dialect, _: read_instance([], onto=instance, demand=tray.sources, dialect=dialect),
        instance,
        SPELLING,
    )
    if loaded is None or loaded.understood is None:
        return None
    section("What was understood", loaded.understood.description)
    _report(loaded, loaded.understood.scenarios.notes)
    return loaded.understood


def _data(loaded: Loaded, base: Data | None) -> tuple[Data, str]:
    """The files' data, and words for the demand that it keeps of `base`, if the files bring a network without any."""
    instance = loaded.instance
    if loaded.scenarios:
        return Data(
            instance,
            loaded.scenarios,
            loaded.notes,
            source=loaded.understood.source if loaded.understood else instance.name,
        ), ""
    if base and base.given:
        shared = len(set(instance.commodity_names).intersection(base.given.commodities))
        is_needed = instance.commodities == base.instance.commodities or any(
            each.demand is None for each in instance.commodities
        )
        if is_needed and shared > len(instance.commodities) / 2:
            given = carried_over(base.given, instance.commodity_names)
            kept = "" if loaded.is_added else f"Demand from {base.source or base.instance.name}"
            return Data(instance, given, loaded.notes, source=base.source), kept
    return Data(instance, notes=loaded.notes), ""


def _with_units(tray: Tray, instance: Instance) -> Instance:
    """An instance with the currency and the unit of freight that the visitor types, where the files name none."""
    if not (unnamed := [each for each in UNITS if getattr(instance, each.setting) is None]):
        return instance
    with st.container(horizontal=True):
        typed = {
            each.setting: control(tray, each, placeholder=each.doubt, width=200, help="Optional.") for each in unnamed
        }
    return (
        instance.replace(**entered) if (entered := {name: text for name, text in typed.items() if text}) else instance
    )


def _understood(loaded: Loaded, data: Data) -> None:
    instance = data.instance
    section("What was understood", inputs.instance_sentence(instance))
    counts = {
        "Terminals": len(instance.terminals),
        "Lanes": len(instance.lanes),
        "Commodities": len(instance.commodities),
        "Scenarios": len(data.given or ()),
    }
    if today := instance.current_schedule:
        counts["Departures today"] = sum(each.vehicles for each in today if each.origin != each.destination)
    warn(inputs.late_freight(instance))
    figures({title: f"{count:,}" for title, count in counts.items()})
    _report(loaded, (*(data.given.notes if data.given else ()), *loaded.notes))
    with st.expander("The tables, as they were read"):
        frames = {title: rows for title, rows in tables_of(instance).items() if len(rows)}
        for tab, rows in zip(
            st.tabs([title.replace("_", " ").capitalize() for title in frames]), frames.values(), strict=True
        ):
            with tab:
                table(rows.head(PREVIEW_ROWS).dropna(axis="columns", how="all"), height=180)
                if len(rows) > PREVIEW_ROWS:
                    st.caption(f"The first {PREVIEW_ROWS} of {counted(len(rows), 'row')}.")


def _report(loaded: Loaded, notes: tuple[str, ...]) -> None:
    """What may be wrong, then the account of the demand's rows. The other notes fold away."""
    understood = loaded.understood
    account = understood.account if understood else None
    doubts, place = st.container(), st.container()
    with doubts:
        others = inputs.doubts_first(note for note in notes if note != str(account))
    if understood and account:
        with place:
            table(_account(account))
    inputs.folded_notes([understood.description, *others] if understood else others)


def _account(account: Account) -> pd.DataFrame:
    rows = [
        ("Used", account.used),
        *((f"Left out, {part.reason}", part) for part in account.left_out),
        ("In all", account.whole),
    ]
    return pd.DataFrame(
        [(label, float(part.rows), part.freight, part.first) for label, part in rows],
        columns=[
            f"The rows of {account.source}",
            "Rows",
            f"Freight, {account.unit}" if account.unit else "Freight",
            "First in",
        ],
    )
