"""Compile functions with numba, and keep the machine code between runs.

This is the only module that uses parts of numba which are not public: `_nrt`, `get_call_template`, and a function's
cache. So pyproject.toml bounds numba's version, and tests/test_compiled.py shows whether another one will do.
"""

import gzip
import hashlib
import inspect
import os
import pickle
import sys
import tempfile
import zlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from numba import types
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps
from platformdirs import user_cache_path

Function = TypeVar("Function", bound=Callable[..., Any])

# A division by zero gives infinity, as in NumPy, which spares a test before each one.
OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
# What numba reads from the environment, and changes the machine code by.
SWITCHES = ("BOUNDSCHECK", "OPT", "LOOP_VECTORIZE", "SLP_VECTORIZE", "DEBUGINFO_DEFAULT")
AS_PYTHON: bool = vars(numba.config)["DISABLE_JIT"]  # NUMBA_DISABLE_JIT=1, for debugging


def borrowing_kernel(function: Function) -> Function:
    """Compile a function that Python calls.

    It must create no array, and so need not count references, which would take most of its time.
    """
    return _compiled(function, OPTIONS | {"_nrt": False})


def step(function: Function) -> Function:
    """Compile a function that creates no array, and that only compiled code calls.

    It is kept by itself, so that a run whose time limit ends the compiling leaves less of it for the next.
    """
    dispatcher: Any = _compiled(function, OPTIONS | {"_nrt": False, "no_cpython_wrapper": True})
    if AS_PYTHON:
        return dispatcher
    resolve = dispatcher.get_call_template

    def resolve_widened(arguments: Sequence[Any], keywords: dict[str, Any]) -> Any:
        # Else numba compiles a copy for each width of integer, and for each constant, that a caller passes.
        return resolve([numba.int64 if isinstance(each, types.Integer) else each for each in arguments], keywords)

    dispatcher.get_call_template = resolve_widened
    return dispatcher


def cache_folder() -> Path:
    return Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("ssnd"))


def outlook() -> str:
    """A sentence on whether what is compiled now will be there for the next process."""
    try:
        cache_folder().mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=cache_folder(), buffering=0) as trial:
            trial.write(b"room")
    except OSError as error:
        return (
            f"Every run will lose that time, because {cache_folder()} cannot be written ({error.strerror}). "
            "Set NUMBA_CACHE_DIR to a folder that can."
        )
    return "What was compiled is kept, so running it afresh leaves more time to search."


def _compiled(function: Function, options: dict[str, Any]) -> Function:
    if AS_PYTHON:
        return np.errstate(all="ignore")(function)  # hashes and random numbers overflow on purpose
    dispatcher: Any = numba.njit(**options)(function)
    dispatcher._cache = _MachineCode(function, options)
    return dispatcher


class _MachineCode(NullCache):
    """One function's machine code, in a file for each signature. What cannot be read or written is compiled anew.

    numba's own cache will not do. It has no checksum, so a damaged file aborts the process. Its key omits the options
    and the source of the functions that this one calls, and holds the source's path, so no two installs share it.
    """

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        self._name = f"{function.__module__}.{function.__qualname__}"
        self._package = Path(inspect.getfile(function)).parent
        self._options = options

    def load_overload(self, signature: Any, context: Any) -> CompileResult | None:
        context.refresh()
        try:
            content = gzip.decompress(self._path(signature, context).read_bytes())  # which checks its checksum
        except (OSError, EOFError, zlib.error):
            return None
        return CompileResult._rebuild(context, *pickle.loads(content)) if content else None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # it holds addresses in this process
            return
        path = self._path(signature, compiled.target_context)
        partial = path.with_suffix(f".{os.getpid()}")  # workers compile side by side, and read each other's files
        with suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            partial.write_bytes(gzip.compress(dumps(compiled._reduce()), compresslevel=1))
            partial.replace(path)

    def _path(self, signature: Any, context: Any) -> Path:
        switches = [repr(getattr(numba.config, name)) for name in SWITCHES]
        processor = context.codegen().magic_tuple()
        key = signature, self._options, switches, processor, numba.__version__, sys.implementation.cache_tag
        return cache_folder() / _source_digest(self._package) / f"{self._name}-{_digest(repr(key).encode())}.gz"


@cache
def _source_digest(package: Path) -> str:
    """A name for all the source in a package, since a function's machine code holds that of those it calls."""
    sources = *sorted(package.glob("*.py")), Path(__file__).with_name("chance.py")  # any kernel may call the last
    return _digest(b"".join(source.read_bytes() for source in sources))


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]
