"""The instance's tables, to edit. An edit that is refused stays in them, beside the reason."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any
from uuid import uuid4

import streamlit as st
from pandas import DataFrame, RangeIndex

from ssnd.errors import Fault, InputError
from ssnd.files.network.columns import COLUMNS, DISTRIBUTIONS
from ssnd.files.tables import instance_from_tables, instance_tables
from ssnd.files.tabular.matching import Column
from ssnd.scenarios.types import Scenarios
from ssnd.ui.messages import plain, refuse
from ssnd.ui.workspace import Data, Draft, Workspace

tables_of = lru_cache(maxsize=16)(instance_tables)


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
    *tabs, general = st.tabs(
        [*(title.replace("_", " ").capitalize() for title in COLUMNS), "Name, periods and correlation"]
    )
    tables = {}
    for tab, (title, columns) in zip(tabs, COLUMNS.items(), strict=True):
        tables[title] = tab.data_editor(
            sitting.start[title],
            column_config={column.name: _column(column) for column in columns},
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
        faults = [_by_row(fault, tables) for fault in draft.refusal.faults]
        cause = InputError.of(faults) if faults else draft.refusal
        with verdict:
            refuse(f"Your edits are kept, but not used until this is put right:\n{cause}")


def _sitting(data: Data) -> _Sitting:
    last = st.session_state.get("sitting")
    if last is None or last.data is not data or f"lanes-{last.id}" not in st.session_state:
        frames = data.draft.tables if data.draft else tables_of(data.instance)
        numbered = {title: frame.set_axis(RangeIndex(1, len(frame) + 1)) for title, frame in frames.items()}
        last = st.session_state["sitting"] = _Sitting(data, numbered, numbered)
    return last


def _column(column: Column) -> Any:
    label = "SD" if column.name == "sd" else column.name.replace("_", " ").capitalize()
    if column.kind == "distribution":
        return st.column_config.SelectboxColumn(label, help=plain(column.meaning), options=list(DISTRIBUTIONS))
    return st.column_config.Column(label, help=plain(column.meaning))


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
        named = list(now["period_names"] or ())
        names = st.multiselect(
            "Names of the periods", named, named, accept_new_options=True, placeholder="Type each in order, or none"
        )
        fields["period_names"] = tuple(names) or None
        if fields["demand_correlation"] is None:
            del fields["demand_correlation"]
        return fields if st.form_submit_button("Apply") else None


def _renamed(data: Data, fields: Mapping[str, Any]) -> Data | None:
    """The data with other fields, if its tables can stay as they are. They might spell periods by their old names."""
    try:
        return None if data.draft else replace(data, instance=data.instance.replace(**fields))
    except InputError:
        return None


def _edited(data: Data, tables: Mapping[str, DataFrame], fields: Mapping[str, Any]) -> Data:
    try:
        loaded = instance_from_tables(tables, data.instance, **fields)
    except InputError as error:
        return replace(data, draft=Draft(tables, fields, error))
    return Data(loaded.instance, data.given and _following(data.given, loaded.instance.commodity_names), loaded.notes)


def _following(given: Scenarios, names: tuple[str, ...]) -> Scenarios:
    """Given scenarios after commodities were removed, moved or renamed. With a new one they no longer fit."""
    old = given.commodities
    renamed = {new: was for new, was in zip(names, old, strict=False) if len(names) == len(old) and was not in names}
    sources = [name if name in old else renamed.get(name) for name in names]
    if names == old or None in sources:
        return given
    return replace(given, commodities=names, demand=given.demand[:, [old.index(name) for name in sources]])


def _by_row(fault: Fault, tables: Mapping[str, DataFrame]) -> Fault:
    """Name a row by the number that the editor shows, which a deleted row above it does not change."""
    match fault.path:
        case (str(title), int(row), *columns) if title in tables:
            place = [title.capitalize(), f"row {tables[title].index[row]}", *map(str, columns[-1:])]
            return Fault((", ".join(place).replace("_", " "),), fault.cause)
    return fault
