"""The password that every page asks for when SSND_PASSWORD is set. A browser that gave it is not asked again."""

import os
import re
import secrets

import streamlit as st

from ssnd.ui.visits import browser, tickets
from ssnd.ui.visits.doorman import Doorman

_doorman = Doorman()


def admit() -> bool:
    """Whether this visitor may see the pages. If not, ask for the password."""
    password = os.environ.get("SSND_PASSWORD")
    if not password or tickets.is_valid(browser.cookie("ticket") or "", password):
        return True
    visitor = _browser_id()
    with st.container(horizontal_alignment="center"), st.form("gate", clear_on_submit=True, width=420):
        st.subheader("This dashboard is private", anchor=False)
        guess = st.text_input("Password", type="password", autocomplete="current-password")
        if st.form_submit_button("Enter", type="primary", width="stretch"):
            address = st.context.ip_address
            refusal = _doorman.refusal(
                guess, password, browser=visitor, address=address if isinstance(address, str) else "this machine"
            )
            if refusal is None:
                browser.set_cookie("ticket", tickets.issue(password, browser.COOKIE_SECONDS))
                st.rerun()
            st.error(refusal)
    return False


def _browser_id() -> str:
    """A random name for this browser, so that a reload earns no new guesses."""
    known = browser.cookie("browser") or ""
    name = known if re.fullmatch("[0-9a-f]{32}", known) else secrets.token_hex(16)
    browser.set_cookie("browser", name)
    return name
