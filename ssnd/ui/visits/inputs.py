"""A visitor's inputs outlast the session: each state is saved, and the address names it as ``?inputs=NAME``.

A name never changes its meaning, so a colleague who follows a link gets a copy, and cannot alter the sender's.
"""

import logging

import streamlit as st

from ssnd.runs.storage.blobs import Blobs
from ssnd.runs.storage.database import default_home
from ssnd.ui.visits import browser
from ssnd.ui.visits.snapshots import Snapshots
from ssnd.ui.widgets.messages import plain
from ssnd.ui.workspace import Workspace, workspace

KEY = "inputs"  # in the address, and of the cookie
GONE = "The inputs that this link names are not on this server, so the pages show the usual ones."

_log = logging.getLogger(__name__)


def saved_inputs() -> Blobs:
    return Blobs(default_home() / "inputs")


def restore() -> None:
    """Begin a session with the inputs that its address names. A bare address gets those that this browser had last.

    Later the address is not read again: Back changes the page, and undoes no edit.
    """
    if "workspace" in st.session_state:
        return
    asked = st.query_params.get(KEY)
    name = asked if st.query_params else browser.cookie(KEY)
    try:
        st.session_state["workspace"] = _snapshots().restore(name) if name else Workspace()
    except (KeyError, ValueError):
        if asked:
            st.warning(GONE, icon=":material/link_off:")


def save() -> None:
    """Save the inputs as they stand, and name them in the address. The usual inputs need no name."""
    snapshots = _snapshots()
    try:
        if "usual-inputs" not in st.session_state:
            st.session_state["usual-inputs"] = snapshots.save(Workspace())
        name = snapshots.save(workspace())
    except OSError as error:
        _tell_once(f"Your inputs cannot be saved, so a reload would lose your latest changes: {error.strerror}.")
        return
    except ValueError:  # the page itself is sound, so it must not end in an error
        _log.exception("The inputs could not be saved")
        _tell_once("Your inputs cannot be saved, so a reload would lose your latest changes.")
        return
    usual = name == st.session_state["usual-inputs"]
    browser.set_query(KEY, None if usual else name)
    if not usual or st.session_state.get("inputs-changed"):  # a glance at a link must not wipe the browser's memory
        st.session_state["inputs-changed"] = True
        browser.set_cookie(KEY, name)


def _snapshots() -> Snapshots:
    return st.session_state.setdefault("snapshots", Snapshots(saved_inputs()))


def _tell_once(sentence: str) -> None:
    if st.session_state.get("inputs-unsaved") != sentence:
        st.session_state["inputs-unsaved"] = sentence
        st.toast(plain(sentence), icon=":material/warning:", duration="long")
