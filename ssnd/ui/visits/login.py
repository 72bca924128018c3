"""The password that every page asks for when SSND_PASSWORD is set. A browser that gave it is not asked again."""

import hashlib
import hmac
import math
import os
import re
import secrets
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path

import streamlit as st

from ssnd.runs.storage.database import default_home
from ssnd.ui.visits import browser

KEY_BYTES = 32
FREE_MISSES = 3
LONGEST_WAIT = 30  # seconds
MEMORY = 900  # seconds for which a miss counts against its browser
# Dropping a cookie makes a new browser, so an address has a ration too. It is more than one browser's waits let it
# use (17), so that no one visitor holds up the others in an office.
ADDRESS_MISSES = 30
ADDRESS_SECONDS = 300


class LoginThrottle:
    """Checks guesses, and doubles a browser's wait after each of its misses. A server has one."""

    def __init__(self, now: Callable[[], float] = time.monotonic) -> None:
        self._now = now
        self._lock = threading.Lock()
        self._misses: list[tuple[float, str, str]] = []  # time, browser and address, the oldest first

    def refusal(self, guess: str, password: str, *, browser: str, address: str) -> str | None:
        """Why a guess is refused, or None if it is right. During a wait no guess is looked at."""
        with self._lock:
            now = self._now()
            self._misses = [miss for miss in self._misses if now - miss[0] <= MEMORY]
            wait = max(self._browser_free_at(browser), self._address_free_at(address)) - now
            if wait > 0:
                return f"There have been too many wrong passwords. Try again in {math.ceil(wait)} s."
            if hmac.compare_digest(_digest(guess), _digest(password)):
                return None
            self._misses.append((now, browser, address))
            return "That password is wrong."

    def _browser_free_at(self, browser: str) -> float:
        times = [when for when, who, _ in self._misses if who == browser]
        if len(times) < FREE_MISSES:
            return -math.inf
        return times[-1] + min(2 ** (len(times) - FREE_MISSES), LONGEST_WAIT)

    def _address_free_at(self, address: str) -> float:
        times = [when for when, _, where in self._misses if where == address]
        if len(times) < ADDRESS_MISSES:
            return -math.inf
        return times[-ADDRESS_MISSES] + ADDRESS_SECONDS


_throttle = LoginThrottle()


def admits(cookies: Mapping[str, str]) -> bool:
    """Whether a request with these cookies may have what the pages hand out."""
    password = os.environ.get("SSND_PASSWORD")
    return not password or is_valid_ticket(cookies.get(browser.cookie_name("ticket"), ""), password)


def admit() -> bool:
    """Whether this visitor may see the pages. If not, ask for the password."""
    password = os.environ.get("SSND_PASSWORD")
    if not password or is_valid_ticket(browser.cookie("ticket") or "", password):
        return True
    visitor = _browser_id()
    with st.container(horizontal_alignment="center"), st.form("login", clear_on_submit=True, width=420):
        st.subheader("This dashboard is private", anchor=False)
        guess = st.text_input("Password", type="password", autocomplete="current-password")
        if st.form_submit_button("Enter", type="primary", width="stretch"):
            address = st.context.ip_address
            refusal = _throttle.refusal(
                guess, password, browser=visitor, address=address if isinstance(address, str) else "this machine"
            )
            if refusal is None:
                browser.set_cookie("ticket", issue_ticket(password, browser.COOKIE_SECONDS))
                st.rerun()
            st.error(refusal)
    return False


def _browser_id() -> str:
    """A random name for this browser, so that a reload earns no new guesses."""
    known = browser.cookie("browser") or ""
    name = known if re.fullmatch("[0-9a-f]{32}", known) else secrets.token_hex(16)
    browser.set_cookie("browser", name)
    return name


def issue_ticket(password: str, seconds: float) -> str:
    """What a browser holds in place of the password: an expiry time, signed by the server.

    The signature covers the password, so a new password ends every ticket. It uses a random key, so a ticket tells
    nothing about the password.
    """
    expiry = str(int(time.time() + seconds))
    return f"{expiry}.{_signature(expiry, password)}"


def is_valid_ticket(ticket: str, password: str) -> bool:
    expiry, _, signature = ticket.partition(".")
    if not (ticket.isascii() and hmac.compare_digest(signature, _signature(expiry, password))):
        return False
    return int(expiry) > time.time()


def _signature(expiry: str, password: str) -> str:
    message = f"{expiry}.{password}".encode(errors="surrogatepass")
    return hmac.new(_key(default_home()), message, "sha256").hexdigest()


@cache
def _key(home: Path) -> bytes:
    """The key in the store's folder, made on first use. If none can be kept there, tickets end with the server."""
    path, fresh = home / "login.key", secrets.token_bytes(KEY_BYTES)
    with suppress(OSError):
        home.mkdir(parents=True, exist_ok=True)
        with open(path, "xb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
            file.write(fresh)
    with suppress(OSError):
        if len(stored := path.read_bytes()) == KEY_BYTES:
            return stored
    return fresh


def _digest(text: str) -> bytes:
    """Digests are equally long, so comparing them does not give away the password's length either."""
    return hashlib.sha256(text.encode(errors="surrogatepass")).digest()
