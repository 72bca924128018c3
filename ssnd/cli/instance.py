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
from ssnd.instance.presets import preset
from ssnd.instance.reach import arrival_warnings, fleet_warnings

OUTPUT = (
    "Write it as .json, as a workbook (.xlsx), as CSV tables (.zip), as the extensive form (.mps), or as a two-stage "
    "program in SMPS (.smps.zip)."
)
SUFFIXES = ".json", ".xlsx", ".smps.zip", ".zip", ".mps"


@expanded
def command(
    instance: Reference,
    given: Given,
    sampling: Drawn,
    dialect: Saved,
    output: Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE", help=OUTPUT)] = None,
) -> None:
    """For a workbook to fill in: ssnd instance night -o network.xlsx, or regional for whole days."""
    suffix = next((each for each in SUFFIXES if output and output.name.lower().endswith(each)), "")
    if output and not suffix:
        raise InputError(f"--output: the name must end in one of {', '.join(SUFFIXES)}, and {output.name!r} does not")
    drawn = suffix in (".mps", ".smps.zip") or given.history or sampling.model_fields_set
    case = read_case(instance, given, sampling, dialect) if drawn else None
    network, scenarios = (case.instance, case.scenarios) if case else read_inputs(instance, given, dialect, draw=False)
    remark([*arrival_warnings(network), *fleet_warnings(network)], "Warning")
    say(describe(network, len(scenarios) if scenarios else None))
    if case and suffix == ".mps":
        from ssnd.export.mps import mps_bytes  # with cvxpy, which nothing else here needs

        write(mps_bytes(case), output)
    elif case and suffix == ".smps.zip":
        from ssnd.export.smps import smps_zip

        write(smps_zip(case), output)
    elif suffix == ".json":
        remark(["JSON holds no scenarios. `ssnd scenarios` writes them."] if scenarios else ())
        write(instance_json(network), output)
    elif suffix == ".xlsx" and network == preset("night") and not scenarios:
        from ssnd.files.network.linehaul import linehaul_workbook  # with pandas

        write(linehaul_workbook(with_freight=True), output)
    elif output:
        write((instance_workbook if suffix == ".xlsx" else instance_csv_zip)(network, scenarios), output)
