"""Options made from the fields of `Value` models, so that a default, a range and a help text are declared once."""

import inspect
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

import typer
from pydantic import Field
from pydantic.fields import FieldInfo

from ssnd.errors import Fault, InputError
from ssnd.values import Value

Json = Annotated[bool, typer.Option("--json", help="Print JSON, and nothing else, on standard output.")]
Output = Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write to this file.")]
NoCache = Annotated[bool, typer.Option("--no-cache", help="Solve afresh. Stored runs stay as they are.")]
Scheduler = Annotated[
    str | None,
    typer.Option(envvar="SSND_SCHEDULER", metavar="ADDRESS", help="Solve on the Dask cluster with this scheduler."),
]
METAVARS = {
    "scenarios": "FILE",
    "history": "FILE",
    "current": "FILE",
    "column": "HEADING=MEANING",
    "keep": "HEADING=VALUE",
    "service": "NAME=DAYS",
    "answer": "NAME=VALUE",
    "exponent": "M",
    "time_limit": "SECONDS",
}


@dataclass(frozen=True)
class Options:
    """Marks a parameter whose model's fields are options: these, or else all, under this heading in the help.

    With `levels_of`, they are that model's fields, and each may be repeated. The parameter then gets a list of the
    values of each option that was given.
    """

    heading: str
    fields: Collection[str] = ()
    without: Collection[str] = ()
    levels_of: type[Value] | None = None


def described(description: str) -> Any:
    """An optional field of a model that exists only as options."""
    return Field(None, description=description)


def repeatable(model: type[Value], name: str, default: tuple = ()) -> Any:
    """An option for a field, to be given once for each value."""
    return _option(name, model.model_fields[name], "Repeat these to try several", " ".join(default))


def expanded(function: Callable[..., None]) -> Callable[..., None]:
    """`function` as Typer is to see it: an option for each field of each parameter that is marked with `Options`.

    A field without a description is not an option.
    Models share an option, such as the seed, if they share its name. A parameter of that name takes its place.
    """
    own = dict(inspect.signature(function).parameters)
    groups: dict[str, tuple[Callable[[dict[str, Any]], object], list[str]]] = {}
    made: dict[str, inspect.Parameter] = {}
    for name, parameter in list(own.items()):
        parts = get_args(parameter.annotation)
        if parts and isinstance(parts[-1], Options):
            mark = parts[-1]
            model = mark.levels_of or parts[0]
            del own[name]
            described_fields = [field for field, info in model.model_fields.items() if info.description]
            fields = [f for f in mark.fields or described_fields if f not in own and f not in mark.without]
            groups[name] = _levels if mark.levels_of else partial(_build, model), fields
            made = {field: _parameter(field, model.model_fields[field], mark) for field in fields} | made

    def command(**given: Any) -> None:
        values = {name: build({f: given[f] for f in fields}) for name, (build, fields) in groups.items()}
        function(**{name: given[name] for name in own}, **values)

    order = dict.fromkeys(field for _, fields in groups.values() for field in fields)
    parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in (*own.values(), *(made[field] for field in order))]
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    command.__name__, command.__doc__ = function.__name__, function.__doc__
    return command


def flag(field: object) -> str:
    return f"--{field}".replace("_", "-")


def _build(model: type[Value], given: dict[str, Any]) -> Value:
    try:
        return model(**{name: value for name, value in given.items() if value is not None})
    except InputError as error:
        raise InputError.of(Fault(tuple(map(flag, fault.path[:1])), fault.cause) for fault in error.faults) from None


def _levels(given: dict[str, Any]) -> dict[str, list]:
    return {name: value if isinstance(value, list) else [value] for name, value in given.items() if value}


def _parameter(name: str, field: FieldInfo, mark: Options) -> inspect.Parameter:
    kind = _plain(field.annotation)
    kind = list[str] if mark.levels_of and kind is not bool else kind
    annotation = Annotated[kind | None, _option(name, field, mark.heading)]  # type: ignore[valid-type]
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)


def _option(name: str, field: FieldInfo, heading: str, default: str = "") -> Any:
    """Choices go in the help's text, where they do not squeeze every other option's."""
    kind = _plain(field.annotation)
    choices = ", ".join(get_args(kind)) if get_origin(kind) is Literal else ""
    default = default or (
        "" if field.default is None or field.default is False or field.default == () else str(field.default)
    )
    if "By default" in (field.description or ""):
        default = ""
    parts = field.description, choices and f"One of: {choices}.", default and f"By default {default}."
    metavar = METAVARS.get(name, "NAME" if choices else None)
    return typer.Option(flag(name), help=" ".join(filter(None, parts)), metavar=metavar, rich_help_panel=heading)


def _plain(annotation: Any) -> Any:
    """The type that Typer reads. Text stands for a choice between types, which the model then makes."""
    if get_origin(annotation) in (Union, UnionType):
        kinds = [kind for kind in get_args(annotation) if kind is not NoneType]
        return str if kinds[1:] else _plain(kinds[0])
    if get_origin(annotation) is tuple:
        return list[str]  # an option that may be repeated
    return get_args(annotation)[0] if get_origin(annotation) is Annotated else annotation
