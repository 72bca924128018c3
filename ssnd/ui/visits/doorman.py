"""Who may guess the password, and when."""

import hashlib
import hmac
import math
import threading
import time
from collections.abc import Callable

FREE_MISSES = 3
LONGEST_WAIT = 30  # seconds
MEMORY = 900  # seconds for which a miss counts against its browser
# Dropping a cookie makes a new browser, so an address has a ration too. It is more than one browser's waits let it
# use (17), so that no one visitor holds up the others in an office.
ADDRESS_MISSES = 30
ADDRESS_SECONDS = 300


class Doorman:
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


def _digest(text: str) -> bytes:
    """Digests are equally long, so comparing them does not give away the password's length either."""
    return hashlib.sha256(text.encode(errors="surrogatepass")).digest()
