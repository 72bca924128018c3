"""``ssnd scenarios``."""

from ssnd.cli.inputs import Drawn, Given, Reference, Saved, read_case
from ssnd.cli.options import Output, expanded
from ssnd.cli.output import write
from ssnd.files.demand import scenarios_csv


@expanded
def command(instance: Reference, given: Given, sampling: Drawn, dialect: Saved, output: Output = None) -> None:
    """With --scenarios it prints that file as ssnd understood it."""
    write(scenarios_csv(read_case(instance, given, sampling, dialect).scenarios), output)
