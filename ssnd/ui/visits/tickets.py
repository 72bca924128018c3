"""What a browser holds in place of the password: an expiry time, signed by the server.

The signature covers the password, so a new password ends every ticket. It uses a random key, so a ticket tells
nothing about the password.
"""

import hmac
import os
import secrets
import time
from contextlib import suppress
from functools import cache
from pathlib import Path

from ssnd.runs.storage.database import default_home

KEY_BYTES = 32


def issue(password: str, seconds: float) -> str:
    expiry = str(int(time.time() + seconds))
    return f"{expiry}.{_signature(expiry, password)}"


def is_valid(ticket: str, password: str) -> bool:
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
