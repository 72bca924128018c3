"""Instance: choose, generate, upload or edit a network, and see it."""

from functools import lru_cache

import streamlit as st

from ssnd.analysis.words import counted
from ssnd.charts.network import terminal_map, time_windows
from ssnd.files.instances import instance_csv_zip, instance_json, instance_workbook, read_instance
from ssnd.files.sheets import file_stem
from ssnd.instance.generator import Blueprint, generate
from ssnd.instance.presets import PRESETS, preset
from ssnd.instance.reach import arrival_warnings
from ssnd.instance.types import Instance
from ssnd.ui import editor, frame, inputs
from ssnd.ui.display import chart, download, downloads, figures, side_by_side, table
from ssnd.ui.messages import answer, explained, heading, note, plain, section, warn
from ssnd.ui.workspace import Data, Workspace, workspace

FORMATS = (
    "An Excel workbook, CSV tables (perhaps zipped), JSON, or Canad's .dow or .ndp, with scenarios if you have them"
)


def page() -> None:
    space = workspace()
    top = st.container()
    section("Tables", "Edit any cell, paste from a spreadsheet, or add rows at the end. Valid edits apply at once.")
    editor.edit(space)  # before the top of the page, which shows the edited instance
    with top:
        with heading("Instance", "The network: its terminals, its lanes and the freight that must cross it."):
            _sources(space)
        _overview(space.data)
    frame.next_step("Scenarios", "demand scenarios")


def _sources(space: Workspace) -> None:
    if name := st.menu_button("Presets", list(PRESETS), icon=":material/bookmark:", format_func=PRESETS.__getitem__):
        space.change(Data(preset(name)))
        st.rerun()
    if st.button("Generate", icon=":material/casino:"):
        _generate()
    if st.button("Upload", icon=":material/upload:"):
        _upload()
    instance, given, stem = space.instance, space.data.given, file_stem(space.instance.name)
    with downloads():
        download("Excel workbook, also a template", f"{stem}.xlsx", lambda: instance_workbook(instance, given))
        download("CSV tables", f"{stem}.zip", lambda: instance_csv_zip(instance, given))
        download("JSON", f"{stem}.json", lambda: instance_json(instance))
    about = "Go back to the instance and uploaded scenarios from before the last change."
    st.button("Undo", help=about, on_click=space.undo, icon=":material/undo:", disabled=not space.earlier)


def _overview(data: Data) -> None:
    instance = data.instance
    answer(_sentence(instance))
    if instance.description:
        st.caption(plain(instance.description))
    figures(_size(instance), {"Services": "The design's choices: each lane or wait, in each period."})
    inputs.mention_draft(workspace())
    note(data.notes)
    warn(_late(instance))
    for build in side_by_side([terminal_map, time_windows] if instance.periods else [terminal_map]):
        chart(build, instance)


def _sentence(instance: Instance) -> str:
    time = f"a schedule that repeats every {instance.periods} periods" if instance.periods else "no time: it is static"
    return f"“{instance.name}” has {counted(len(instance.terminals), 'terminal')} and {time}."


def _size(instance: Instance) -> dict[str, str]:
    network = inputs.network_of(instance)
    counts = {
        "Terminals": len(instance.terminals),
        "Lanes": len(instance.lanes),
        "Commodities": len(instance.commodities),
        "Services": len(network),
        "Flow variables a scenario": len(network.graph),
    }
    return {label: f"{count:,}" for label, count in counts.items()}


_late = lru_cache(maxsize=16)(arrival_warnings)


@st.dialog("Generate a random instance", width="medium")
@explained()
def _generate() -> None:
    space = workspace()
    usual = ("terminals", "periods", "commodities", "seed")
    space.blueprint.grid(usual)
    with st.expander("Lanes, costs and demand"):
        space.blueprint.grid([name for name in Blueprint.model_fields if name not in usual])
    if st.button("Use this instance", type="primary"):
        space.change(Data(generate(space.blueprint.value())))
        st.rerun()


@st.dialog("Upload an instance", width="medium")
@explained()
def _upload() -> None:
    sources = inputs.uploaded(FORMATS, several=True)
    about = "Sets the cost for every commodity. Canad's files carry none, so they need it."
    cost = st.number_input("Outsourcing cost, λ", value=None, format="%g", placeholder="As in the file", help=about)
    with st.expander("If the file reads wrongly"):
        dialect = inputs.dialect()
    if not sources:
        st.caption("For a template, download any instance as a workbook.")
        return
    loaded = read_instance(sources, outsourcing_cost=cost, dialect=dialect)
    instance, given = loaded.instance, loaded.scenarios
    section("What was understood", _sentence(instance))
    counts = {title: len(getattr(instance, title.lower())) for title in ("Terminals", "Lanes", "Commodities")}
    figures({title: f"{count:,}" for title, count in (counts | {"Scenarios": len(given or ())}).items()})
    note([*loaded.notes, *(given.notes if given else ())])
    warn(_late(instance))
    frames = editor.tables_of(instance)
    for tab, rows in zip(st.tabs([title.capitalize() for title in frames]), frames.values(), strict=True):
        with tab:
            table(rows.dropna(axis="columns", how="all"), height=180)
    if st.button("Use this instance", type="primary"):
        workspace().change(Data(instance, given, loaded.notes))
        st.rerun()
