"""``ssnd app``."""

import ipaddress
import os
import re
import socket
import sys
from typing import Annotated

import typer

from ssnd.errors import InputError


def command(
    host: Annotated[str, typer.Option(help="The address to listen on; 0.0.0.0 means every one.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=1, max=65535, help="The port to listen on.")] = 8501,
    base_path: Annotated[
        str, typer.Option(envvar="SSND_BASE_PATH", metavar="PATH", help="The sub-path behind a reverse proxy.")
    ] = "",
) -> None:
    """Set SSND_PASSWORD to make every page ask for it, and SSND_SCHEDULER to solve on a Dask cluster."""
    from ssnd.runs.storage.database import Database

    path = base_path.strip("/")
    if not re.fullmatch(r"[\w./-]*", path, re.ASCII):
        raise InputError(f"--base-path: use only letters, digits and . _ - /, not {base_path!r}")
    if warning := exposure(_free_address(host, port)):
        print(f"Warning: {warning}", file=sys.stderr, flush=True)
    store = Database()
    store.check()  # a store that cannot be used is better reported now than on a page
    print(f"ssnd is at http://{f'[{host}]' if ':' in host else host}:{port}/{path}", flush=True)
    print(f"Runs are kept in {store.home}. Ctrl-C stops the server.", flush=True)
    from ssnd.ui.server import serve

    serve(host, port, path)


def exposure(address: str) -> str | None:
    """What to tell someone who listens on this IP address, if anything."""
    if ipaddress.ip_address(address).is_loopback or os.environ.get("SSND_PASSWORD"):
        return None
    return (
        f"listening on {address} without a password. Anyone who can reach this machine can read, start and delete "
        "runs. Set SSND_PASSWORD."
    )


def _free_address(host: str, port: int) -> str:
    """The IP address that `host` stands for, once it is clear that the server can listen there."""
    try:
        with socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET) as trial:
            return trial.getsockname()[0]
    except (OSError, TypeError) as error:  # the second, for a name that cannot be encoded
        code = getattr(error, "errno", None) or 0
        cause = os.strerror(code) if code > 0 else "no such address"
        raise InputError(f"Cannot listen on {host}, port {port}: {cause}. Choose another --host or --port.") from None
