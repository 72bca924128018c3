"""The "Copy link" control."""

from collections.abc import Sequence
from urllib.parse import urlencode

import streamlit as st

from ssnd.ui.frame import ASSETS


def copy_link(page: str, **query: str | Sequence[str]) -> None:
    """A button that copies the address of a page with this query."""
    button = st.components.v2.component(
        "copy_link",
        html='<button type="button" aria-live="polite">Copy link</button>',
        css=(ASSETS / "link.css").read_text(encoding="utf-8"),
        js=(ASSETS / "link.js").read_text(encoding="utf-8"),
    )
    button(data=f"{page}?{urlencode(query, doseq=True)}", width="content")
