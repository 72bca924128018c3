"""The password that every page asks for when SSND_PASSWORD is set."""

import hashlib
import hmac
import math
import os
import threading
import time
from collections.abc import Callable

import streamlit as st

FREE_MISSES = 3
LONGEST_WAIT = 30  # seconds
MEMORY = 900  # seconds without a miss, after which the misses are forgotten


class Doorman:
    """Checks guesses, and doubles the wait after each miss. A server has one, so a new session earns no new guesses."""

    def __init__(self, now: Callable[[], float] = time.monotonic) -> None:
        self._now = now
        self._lock = threading.Lock()
        self._misses = 0
        self._missed_at = -math.inf

    def refusal(self, guess: str, password: str) -> str | None:
        """Why a guess is refused, or None if it is right. During a wait no guess is looked at."""
        with self._lock:
            since = self._now() - self._missed_at
            if since > MEMORY:
                self._misses = 0
            wait = min(2 ** (self._misses - FREE_MISSES), LONGEST_WAIT) if self._misses >= FREE_MISSES else 0
            if since < wait:
                return f"There have been too many wrong passwords. Try again in {math.ceil(wait - since)} s."
            if hmac.compare_digest(_digest(guess), _digest(password)):
                return None
            self._misses += 1
            self._missed_at = self._now()
            return "That password is wrong."


def _digest(text: str) -> bytes:
    """Digests are equally long, so comparing them does not give away the password's length either."""
    return hashlib.sha256(text.encode(errors="surrogatepass")).digest()


_doorman = Doorman()


def admit() -> bool:
    """Whether this visitor may see the pages. If not, ask for the password."""
    password = os.environ.get("SSND_PASSWORD")
    if not password or st.session_state.get("admitted"):
        return True
    with st.container(horizontal_alignment="center"), st.form("gate", clear_on_submit=True, width=420):
        st.subheader("This dashboard is private", anchor=False)
        guess = st.text_input("Password", type="password", autocomplete="current-password")
        if st.form_submit_button("Enter", type="primary", width="stretch"):
            if refusal := _doorman.refusal(guess, password):
                st.error(refusal)
            else:
                st.session_state["admitted"] = True
                st.rerun()
    return False
