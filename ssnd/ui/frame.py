"""What every page runs inside: the navigation, the password, the saving of inputs and the handling of errors."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from contextvars import ContextVar
from importlib import import_module
from pathlib import Path
from urllib.parse import urlencode

import streamlit as st

from ssnd.errors import RunError
from ssnd.runs.queueing.queue import server_queue
from ssnd.ui.visits import browser, inputs, login
from ssnd.ui.widgets.messages import explained

PAGES = ("Plan", "Instance", "Scenarios", "Bundling", "Solve", "Study", "Runs")
ASSETS = Path(__file__).with_name("assets")

_routed = ContextVar("routed", default=False)


def script(page: str) -> str:
    """A page's file. Streamlit looks for it beside app.py, whatever the working directory."""
    return f"pages/{page}.py"


def route() -> None:
    """Draw the navigation, and run the page at the visitor's address."""
    # Pages have no icons: a browser would fetch them from the internet, to show on its tab.
    pages = [st.Page(script("Home"), default=True), *(st.Page(script(name)) for name in PAGES)]
    page = st.navigation(pages, position="top")
    st.set_page_config(f"{page.title} · ssnd", ASSETS / "icon.svg", layout="wide")
    st.logo(ASSETS / "icon.svg")
    st.html(ASSETS / "style.css")
    _warm_up()
    st.session_state["trail"] = st.session_state.get("trail", ("", ""))[1], page.title
    token = _routed.set(True)
    try:
        page.run()
    finally:
        _routed.reset(token)


def show(page: Callable[[], None]) -> None:
    """Draw a page, if the visitor may see it."""
    if not _routed.get():
        route()  # a deep link to a cold server runs the page's file without app.py
        return
    if login.admit():
        inputs.restore()
        with explained():
            page()
        inputs.save()
    browser.send_changes()


def picked_from_list() -> bool:
    """Whether the visitor has only just come from a page that lists runs."""
    return st.session_state["trail"][0] in ("Home", "Runs")


def next_step(page: str, label: str) -> None:
    """End a page with a link to the one that follows."""
    st.divider()
    st.page_link(script(page), label=f"Next: {label}", icon=":material/arrow_forward:", icon_position="right")


def copy_link(page: str, **query: str | Sequence[str]) -> None:
    """A button that copies the address of a page with this query."""
    button = st.components.v2.component(
        "copy_link",
        html='<button type="button" aria-live="polite">Copy link</button>',
        css=(ASSETS / "link.css").read_text(encoding="utf-8"),
        js=(ASSETS / "link.js").read_text(encoding="utf-8"),
    )
    button(data=f"{page}?{urlencode(query, doseq=True)}", width="content")


@st.cache_resource(show_spinner="Starting ssnd")
def _warm_up() -> None:
    """Start the solver processes and load every page's libraries, once, so that no later click waits for them."""
    with suppress(RunError):  # the pages that need the store say what is wrong with it
        server_queue()
    inputs.saved_inputs().delete_unused()
    for module in (*(f"ssnd.ui.pages.{name.lower()}" for name in PAGES), "ssnd.bundling.fcm", "ssnd.bundling.kmeans"):
        import_module(module)
