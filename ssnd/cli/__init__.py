"""The command line. Each command is a module with a `command`, imported only when called, for a quick start."""

import atexit
import gc
import io
import os
import sys
import time
from collections.abc import Sequence
from typing import NoReturn

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run a command, and exit. No failure shows a traceback unless ``SSND_DEBUG`` is set."""
    began = time.monotonic()  # a time limit counts from here, as the user's watch does
    atexit.register(gc.freeze)  # or Python would look for garbage for most of a second as it ends
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # not every console has the paper's Greek
    try:
        from ssnd.cli.program import run

        run(list(sys.argv[1:] if arguments is None else arguments), began)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except Exception as error:
        from ssnd.errors import InputError, explain

        if os.environ.get("SSND_DEBUG"):
            raise
        print(f"Error: {explain(error)}", file=sys.stderr)
        sys.exit(BAD_INPUT if isinstance(error, InputError) else FAILED)
    sys.exit(0)
