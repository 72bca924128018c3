"""The instance's tables, to edit. An edit that is refused stays in them, beside the reason."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from numbers import Integral
from typing import Any
from uuid import uuid4

import streamlit as st
from pandas import DataFrame, RangeIndex

from ssnd.errors import Fault, InputError
from ssnd.files.demand import carried_over
from ssnd.files.network.columns import COLUMNS, DISTRIBUTIONS
from ssnd.files.network.frames import editable_tables, instance_from_tables
from ssnd.files.tabular.matching import Column
from ssnd.instance.presets import PRESETS, preset
from ssnd.instance.types import Instance
from ssnd.instance.units import Units
from ssnd.ui.widgets.messages import plain, refuse
from ssnd.ui.workspace import Data, RefusedEdits, Workspace

tables_of = lru_cache(maxsize=16)(editable_tables)

CHOICES = {"distribution": list(DISTRIBUTIONS), "flag": ["yes", "no"]}
LEADS = {
    "vehicles": "Optional. List kinds of vehicle here, and give each lane its kind.",
    "pins": "Optional. A pin keeps a departure in every design, with a min of 1, or forbids it, with a max of 0.",
    "current_schedule": "Optional. What runs today is priced on the same demand, to show what a design saves.",
}


@dataclass(eq=False)
class _Sitting:
    """Streamlit keeps edits as changes to the frames that its editors began with, so those must not move.

    Attributes
    ----------
    data, latest
        What the editors show now. When anything else changes the visitor's data, a new sitting begins.
    """

    data: Data
    start: Mapping[str, DataFrame]
    latest: Mapping[str, DataFrame]
    id: str = field(default_factory=lambda: uuid4().hex)


def edit(space: Workspace) -> None:
    """Draw the editors, and apply what was edited."""
    sitting, verdict = _sitting(space.data), st.container()
    *tabs, general = st.tabs([*map(_label, COLUMNS), "Name, periods and units"])
    tables, units = {}, Units.of(space.instance)
    for tab, (title, columns) in zip(tabs, COLUMNS.items(), strict=True):
        if title in LEADS:
            tab.caption(LEADS[title])
        tables[title] = tab.data_editor(
            sitting.start[title],
            column_config={column.name: _column(column, units) for column in columns},
            column_order=_order(columns),
            num_rows="dynamic",
            hide_index=False,
            placeholder="",
            key=f"{title}-{sitting.id}",
        )
    if not all(tables[title].equals(sitting.latest[title]) for title in tables):
        space.change(_edited(space.data, tables, space.data.draft.fields if space.data.draft else {}))
        sitting.data, sitting.latest = space.data, tables
    with general:
        if (fields := _general(space.data, sitting.id)) is not None:
            space.change(_renamed(space.data, fields) or _edited(space.data, tables, fields))
            st.rerun()
    if draft := space.data.draft:
        faults = [_by_row(fault, tables).in_words() for fault in draft.refusal.faults]
        cause = InputError.of(faults) if faults else draft.refusal
        with verdict:
            refuse(f"Your edits are kept, but not used until this is put right:\n{cause}")


def _sitting(data: Data) -> _Sitting:
    last = st.session_state.get("sitting")
    if last is None or last.data is not data or f"lanes-{last.id}" not in st.session_state:
        frames = {**tables_of(data.instance), **(data.draft.tables if data.draft else {})}
        numbered = {title: frame.set_axis(RangeIndex(1, len(frame) + 1)) for title, frame in frames.items()}
        last = st.session_state["sitting"] = _Sitting(data, numbered, numbered)
    return last


def _label(name: str) -> str:
    return "SD" if name == "sd" else name.replace("_", " ").capitalize()


def _order(columns: Sequence[Column]) -> list[str]:
    """As in the files, but with a transit time beside the deadline, and a kind of vehicle beside the terminals."""
    names = [column.name for column in columns]
    for name, after in (("transit_periods", "deadline"), ("vehicle", "to")):
        if name in names:
            names.remove(name)
            names.insert(names.index(after) + 1, name)
    return names


def _column(column: Column, units: Units) -> Any:
    label = _label(column.name)
    if column.measure in ("vehicle cost", "freight cost", "holding cost", "standing cost"):
        label = units.money_title(label)
    elif column.measure in ("capacity", "demand", "throughput"):
        label = units.freight_title(label)
    if column.kind in CHOICES:
        return st.column_config.SelectboxColumn(label, help=plain(column.meaning), options=CHOICES[column.kind])
    is_amount = column.kind == "number"  # also where it is held as text, so as to take 'unlimited' or 'never'
    return st.column_config.Column(label, help=plain(column.meaning), alignment="right" if is_amount else None)


def _general(data: Data, sitting: str) -> dict[str, Any] | None:
    """The fields outside the tables, once the visitor applies them."""
    now = dict(data.instance) | dict(data.draft.fields if data.draft else {})
    matrix = isinstance(now["demand_correlation"], tuple)
    with st.form(f"general-{sitting}", border=False):
        name, periods, correlation = st.columns(3)
        st.session_state.setdefault(f"periods-{sitting}", now["periods"])
        fields = {
            "name": name.text_input("Name", now["name"]),
            "periods": periods.number_input(
                "Periods", value=None, step=1, key=f"periods-{sitting}", placeholder="None: a static network"
            ),
            "demand_correlation": correlation.number_input(
                "Correlation of demand",
                value=None if matrix else float(now["demand_correlation"]),
                step=0.05,
                format="%g",
                placeholder="A matrix, from the file",
                help="One number for every pair of commodities. A workbook can hold a full matrix.",
            ),
        }
        fields |= _units(now, sitting)
        named = list(now["period_names"] or ())
        names = st.multiselect(
            "Names of the periods", named, named, accept_new_options=True, placeholder="Type each in order, or none"
        )
        fields["period_names"] = tuple(names) or None
        if fields["demand_correlation"] is None:
            del fields["demand_correlation"]
        return fields if st.form_submit_button("Apply") else None


def _units(now: Mapping[str, Any], sitting: str) -> dict[str, Any]:
    currency, unit, hours, changes = st.columns(4)
    st.session_state.setdefault(f"hours-{sitting}", now["period_hours"])
    st.session_state.setdefault(f"changes-{sitting}", now["most_changes"])
    about = "The most vehicles that may be added to or taken off trips of the current schedule."
    return {
        "currency": currency.text_input("Currency", now["currency"] or "", placeholder="Such as £ or EUR") or None,
        "unit": unit.text_input("Unit of freight", now["unit"] or "", placeholder="Such as pallets") or None,
        "period_hours": hours.number_input("Hours in a period", value=None, format="%g", key=f"hours-{sitting}"),
        "most_changes": changes.number_input(
            "Most changes", 0, value=None, key=f"changes-{sitting}", help=about, placeholder="No limit"
        ),
    }


def _renamed(data: Data, fields: Mapping[str, Any]) -> Data | None:
    """The data with other fields, if its tables can stay as they are. They might spell periods by their old names."""
    try:
        return (
            None
            if data.draft
            else replace(data, instance=_named_as_edited(data.instance.replace(**fields), data.instance))
        )
    except InputError:
        return None


def _edited(data: Data, tables: Mapping[str, DataFrame], fields: Mapping[str, Any]) -> Data:
    try:
        loaded = instance_from_tables(tables, data.instance, **fields)
    except InputError as error:
        return replace(data, draft=RefusedEdits(tables, fields, error))
    given = data.given and carried_over(data.given, loaded.instance.commodity_names)
    return Data(_named_as_edited(loaded.instance, data.instance), given, loaded.notes, source=data.source)


def _named_as_edited(instance: Instance, before: Instance) -> Instance:
    """An edited preset is no longer that preset, and its runs must not pass for the preset's."""
    was_preset = any(before == preset(name) for name in PRESETS)
    return (
        instance.replace(name=f"{before.name}, edited")
        if was_preset and instance != before and instance.name == before.name
        else instance
    )


def _by_row(fault: Fault, tables: Mapping[str, DataFrame]) -> Fault:
    """Name a row by the number that the editor shows, which a deleted row above it does not change."""
    match fault.path:
        case (str(title), int(row), *columns) if title in tables and isinstance(
            number := tables[title].index[row], Integral
        ):
            return Fault((title, int(number) - 1, *columns[-1:]), fault.cause)
    return fault
