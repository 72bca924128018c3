"""``ssnd instance``."""

from pathlib import Path
from typing import Annotated

import typer

from ssnd.cli.inputs import Drawn, Given, Reference, Saved, read_case, read_inputs
from ssnd.cli.options import expanded
from ssnd.cli.output import remark, say, write
from ssnd.cli.summary import describe
from ssnd.errors import InputError
from ssnd.files.instances import instance_csv_zip, instance_json, instance_workbook
from ssnd.instance.reach import arrival_warnings
from ssnd.instance.types import Instance
from ssnd.scenarios.types import Case, Scenarios

OUTPUT = "Write it as .json, as a workbook (.xlsx), as CSV tables (.zip), or as the extensive form (.mps)."


def _mps(instance: Instance, scenarios: Scenarios) -> bytes:
    from ssnd.files.mps import mps_bytes

    return mps_bytes(Case(instance, scenarios))


WRITERS = {
    ".json": lambda instance, _: instance_json(instance),
    ".xlsx": instance_workbook,
    ".zip": instance_csv_zip,
    ".mps": _mps,
}


@expanded
def command(
    instance: Reference,
    given: Given,
    sampling: Drawn,
    dialect: Saved,
    output: Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE", help=OUTPUT)] = None,
) -> None:
    """For a workbook to fill in with your own network: ssnd instance regional -o network.xlsx"""
    suffix = output.suffix.lower() if output else ""
    if output and suffix not in WRITERS:
        raise InputError(f"--output: the name must end in one of {', '.join(WRITERS)}, and {output.name!r} does not")
    if suffix == ".mps" or given.history or sampling.model_fields_set:
        case = read_case(instance, given, sampling, dialect)
        network, scenarios = case.instance, case.scenarios or None
    else:
        network, scenarios = read_inputs(instance, given, dialect, draw=False)
    remark(arrival_warnings(network), "Warning")
    say(describe(network, len(scenarios) if scenarios else None))
    if suffix == ".json" and scenarios:
        remark(["JSON holds no scenarios. `ssnd scenarios` writes them."])
    if output:
        write(WRITERS[suffix](network, scenarios), output)  # type: ignore[operator]
