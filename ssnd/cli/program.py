"""The list of commands."""

import sys
from collections import Counter
from collections.abc import Callable
from importlib import import_module
from inspect import signature
from typing import Annotated

import typer

from ssnd import __version__
from ssnd.loading import without_collecting

COMMANDS = {
    "app": "Serve the dashboard.",
    "instance": "Check an instance, or write it in another format.",
    "scenarios": "Print a set of scenarios as CSV.",
    "bundle": "Group scenarios into bundles.",
    "solve": "Find a design, with its true cost and a bound.",
    "compare": "Solve with several bundlings, and show them side by side.",
    "evaluate": "Price designs, and say how far they can be trusted.",
    "study": "Compare methods in paired replicates, and say which is better.",
    "runs": "List, show, name, compare, export, import, repeat, continue and delete stored runs.",
}


def run(arguments: list[str], began: float) -> None:
    program = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
    program.callback()(_root)
    for name, summary in COMMANDS.items():
        with without_collecting():
            command = import_module(f"{__package__}.{name}").command if name in arguments[:1] else _listed
        if isinstance(command, typer.Typer):
            program.add_typer(command, name=name, help=summary)
        else:
            _mention_repeats(command, arguments)
            program.command(name, help=summary, epilog=command.__doc__)(command)
    program(arguments, "ssnd", obj=began, help_option_names=["-h", "--help"])


def _mention_repeats(command: Callable[..., None], arguments: list[str]) -> None:
    """Say so where an option that takes one value was given several."""
    given = Counter(argument.partition("=")[0] for argument in arguments)
    for name, parameter in signature(command).parameters.items():
        if given[option := f"--{name}".replace("_", "-")] > 1 and "list[" not in str(parameter.annotation):
            print(f"Note: {option} is given more than once, and only the last counts.", file=sys.stderr)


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
