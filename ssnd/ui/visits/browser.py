"""Cookies, and quiet changes to the address. Streamlit can read both, but it takes a script to write them."""

import hashlib
from functools import cache
from pathlib import Path

import streamlit as st

from ssnd.runs.storage.database import default_home

COOKIE_SECONDS = 30 * 24 * 3600


def cookie(name: str) -> str | None:
    """A cookie as this session last set it, or else as the browser sent it when the session began."""
    value = _changes("cookies").get(cookie_name(name)) or st.context.cookies.get(cookie_name(name))
    return value if isinstance(value, str) else None


def set_cookie(name: str, value: str) -> None:
    """`value` must need no quoting: letters, digits and points."""
    _changes("cookies")[cookie_name(name)] = value


def set_query(name: str, value: str | None) -> None:
    """Put an entry in the address of every page, or with None take it out. It adds nothing to the history."""
    _changes("query")[name] = value


def send_changes() -> None:
    """Pass all that was set on to the browser. It belongs after the page, which may change the address too."""
    # The script runs only when its data changes, and a page switch empties the query without changing ours.
    st.session_state["browser-calls"] = calls = st.session_state.get("browser-calls", 0) + 1
    data = {
        "cookies": _changes("cookies"),
        "query": _changes("query"),
        "path": "/" + st.get_option("server.baseUrlPath").strip("/"),
        "seconds": COOKIE_SECONDS,
        "call": calls,
    }
    script = st.components.v2.component("browser", js=_script())
    with st.container(key="unseen-browser"):
        script(data=data, key="browser-script", height=0)


def _changes(kind: str) -> dict:
    return st.session_state.setdefault(f"browser-{kind}", {})


def cookie_name(name: str) -> str:
    """A cookie's full name. Browsers share cookies between the ports of a host, so it tells the stores apart."""
    store = hashlib.sha256(bytes(default_home().resolve())).hexdigest()[:8]
    return f"ssnd-{store}-{name}"


@cache
def _script() -> str:
    return (Path(__file__).parents[1] / "assets" / "browser.js").read_text(encoding="utf-8")
