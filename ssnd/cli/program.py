"""The list of commands."""

from importlib import import_module
from typing import Annotated

import typer

from ssnd import __version__

COMMANDS = {
    "app": "Serve the dashboard.",
    "instance": "Check an instance, or write it in another format.",
    "scenarios": "Print a set of scenarios as CSV.",
    "bundle": "Group scenarios into bundles.",
    "solve": "Find a design, with its true cost and a bound.",
    "compare": "Solve with several bundlings, and show them side by side.",
    "evaluate": "Price designs, and say how far they can be trusted.",
    "study": "Run a grid with replicates, and say which bundling is better.",
    "runs": "List, show, name, compare, export, import, repeat, continue and delete stored runs.",
}


def run(arguments: list[str], began: float) -> None:
    program = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
    program.callback()(_root)
    for name, summary in COMMANDS.items():
        command = import_module(f"{__package__}.{name}").command if name in arguments[:1] else _listed
        if isinstance(command, typer.Typer):
            program.add_typer(command, name=name, help=summary)
        else:
            program.command(name, help=summary, epilog=command.__doc__)(command)
    program(arguments, "ssnd", obj=began, help_option_names=["-h", "--help"])


def _version(asked: bool) -> None:
    if asked:
        print(f"ssnd {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[bool, typer.Option("--version", help="Print the version.", callback=_version)] = False,
) -> None:
    """Plan a repeating truck schedule under uncertain demand. To begin, try: ssnd compare paper"""


def _listed() -> None:
    raise typer.BadParameter("the command's name must come first")
