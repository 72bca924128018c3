"""Instance: choose, generate, upload or edit a network, and see it."""

import streamlit as st

from ssnd.charts.network import terminal_map, time_windows
from ssnd.files.instances import instance_csv_zip, instance_json, instance_workbook
from ssnd.files.raw.questions import CHECK
from ssnd.files.tabular.writing import file_stem
from ssnd.instance.carrier import Carrier, generate_carrier
from ssnd.instance.generator import Blueprint, generate
from ssnd.instance.presets import PRESETS, preset
from ssnd.instance.types import Instance
from ssnd.ui import frame, uploads
from ssnd.ui.widgets import editor, inputs
from ssnd.ui.widgets.display import chart, download, downloads, figures, side_by_side
from ssnd.ui.widgets.fields import Form
from ssnd.ui.widgets.messages import answer, explained, heading, plain, section, warn
from ssnd.ui.workspace import Data, Workspace, workspace

GENERATORS = ("A few commodities, as in the paper", "A carrier with daily freight")
COUNTED_EXACTLY = 200_000  # flow variables; a larger graph takes too long to build for a figure


def page() -> None:
    space = workspace()
    top = st.container()
    section("Tables", "Edit any cell, paste from a spreadsheet, or add rows at the end. Valid edits apply at once.")
    source = st.container()
    editor.edit(space)  # before the top of the page, which shows the edited instance
    with source:
        inputs.demand_source(space)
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
        uploads.Tray.at("instance").clear()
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
    answer(inputs.instance_sentence(instance))
    if instance.description:
        st.caption(plain(instance.description))
    figures(_size(instance), {"Services": "The design's choices: each lane or wait, in each period."})
    inputs.mention_draft(workspace())
    inputs.reading_notes(
        [*(note for note in (data.given.notes if data.given else ()) if note.startswith(CHECK)), *data.notes]
    )
    warn(inputs.late_freight(instance))
    for build in side_by_side([terminal_map, time_windows] if instance.periods else [terminal_map]):
        chart(build, instance)


def _size(instance: Instance) -> dict[str, str]:
    network = inputs.network_of(instance)
    counts = {
        "Terminals": len(instance.terminals),
        "Lanes": len(instance.lanes),
        "Commodities": len(instance.commodities),
        "Services": len(network),
    }
    estimate = network.flow_arcs
    variables = f"{len(network.graph):,}" if estimate <= COUNTED_EXACTLY else f"about {float(f'{estimate:.2g}'):,.0f}"
    return {label: f"{count:,}" for label, count in counts.items()} | {"Flow variables a scenario": variables}


@st.dialog("Generate a random instance", width="medium")
@explained()
def _generate() -> None:
    space = workspace()
    carrier = st.session_state.setdefault("carrier", Form(Carrier()))
    is_carrier = st.radio("Kind of network", GENERATORS, horizontal=True) == GENERATORS[1]
    if is_carrier:
        carrier.grid(list(Carrier.model_fields))
    else:
        usual = ("terminals", "periods", "commodities", "seed")
        space.blueprint.grid(usual)
        with st.expander("Lanes, costs and demand"):
            space.blueprint.grid([name for name in Blueprint.model_fields if name not in usual])
    if st.button("Use this instance", type="primary"):
        space.change(Data(generate_carrier(carrier.value()) if is_carrier else generate(space.blueprint.value())))
        st.rerun()


@st.dialog("Upload an instance", width="large")
@explained()
def _upload() -> None:
    space = workspace()
    st.caption("Demand or a schedule alone is added to this instance. For a template, download it as a workbook.")
    data = uploads.form(tray := uploads.Tray.at("instance"), space.data)
    if data and tray.sources and st.button("Use this instance", type="primary"):
        space.change(data)
        st.rerun()
