"""``python -m ssnd.solving.local.precompile``, as released manuals spell the command."""

import runpy

if __name__ == "__main__":
    runpy.run_module("ssnd.solving.annealing.precompile", run_name="__main__")
