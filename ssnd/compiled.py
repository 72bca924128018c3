"""Compile functions with numba, and keep the machine code between runs."""

import hashlib
import inspect
import os
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba import types
from platformdirs import user_cache_path

Function = TypeVar("Function", bound=Callable[..., Any])

# A division by zero gives infinity, as in NumPy, which spares a test before each one.
OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. Without a writable cache folder, each process compiles it anew."""
    return _cached(function, OPTIONS)


def borrowing_kernel(function: Function) -> Function:
    """A `kernel` that creates no array, and so need not count references, which would take most of its time."""
    return _cached(function, OPTIONS | {"_nrt": False})


def step(function: Function) -> Function:
    """Compile a function that creates no array, and that only compiled code calls.

    It is cached by itself, so that a run whose time limit ends the compiling leaves less of it for the next.
    """
    dispatcher: Any = _cached(function, OPTIONS | {"_nrt": False, "no_cpython_wrapper": True})
    resolve = dispatcher.get_call_template

    def resolve_widened(arguments: Sequence[Any], keywords: dict[str, Any]) -> Any:
        # Else numba compiles a copy for each width of integer, and for each constant, that a caller passes.
        return resolve([numba.int64 if isinstance(each, types.Integer) else each for each in arguments], keywords)

    dispatcher.get_call_template = resolve_widened
    return dispatcher


def _cached(function: Function, options: dict[str, Any]) -> Function:
    folder = _cache_folder(Path(inspect.getfile(function)).parent)
    if folder is None:
        return numba.njit(**options)(function)
    # numba reads this setting while it decorates. The calling program's own kernels keep theirs.
    config: Any = numba.config
    before, config.CACHE_DIR = config.CACHE_DIR, str(folder)
    try:
        return numba.njit(**options, cache=True)(function)
    finally:
        config.CACHE_DIR = before


@cache
def _cache_folder(package: Path) -> Path | None:
    """A writable folder named after all the source in a package.

    numba itself notices a change only in a kernel's own file, not in those of the functions that it calls.
    """
    digest = hashlib.sha256(os.environ.get("NUMBA_BOUNDSCHECK", "").encode())
    for source in sorted(package.glob("*.py")):
        digest.update(source.read_bytes())
    folder = Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("ssnd")) / digest.hexdigest()[:16]
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return None
    return folder if os.access(folder, os.W_OK) else None
