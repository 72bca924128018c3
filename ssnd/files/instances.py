"""Instances in every format: JSON, a workbook, CSV tables, and the benchmarks' files."""

import json
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ssnd import limits
from ssnd.errors import InputError
from ssnd.files.checks import checked
from ssnd.files.demand import demand_in_files
from ssnd.files.network.assembly import SERVICES_UNUSED
from ssnd.files.network.columns import MOST_ROWS
from ssnd.files.network.loaded import FORMATS, Loaded, instance_name
from ssnd.files.network.reading import read_network
from ssnd.files.network.roles import GUIDE, assign_roles
from ssnd.files.published import canad
from ssnd.files.published.timed import is_timed, read_timed
from ssnd.files.raw.documents import check_format, is_json, read_json
from ssnd.files.raw.questions import CHECK, DETECT, Dialect, Question, answered, as_options, distinct, gathering
from ssnd.files.raw.source import Source, check_bytes, within
from ssnd.files.raw.zips import check_unpacked, is_zip
from ssnd.files.schedule import is_design, read_schedule
from ssnd.files.tabular.opening import is_data, open_sheets, unpacked
from ssnd.files.tabular.sheet import listed
from ssnd.files.tabular.workbooks import is_workbook
from ssnd.files.tabular.writing import csv_zip, workbook_bytes
from ssnd.instance.presets import PRESETS, is_preset, preset
from ssnd.instance.types import Instance
from ssnd.scenarios.types import Scenarios

__all__ = ["Loaded", "instance_csv_zip", "instance_json", "instance_workbook", "load_instance", "read_instance"]

NETWORK = frozenset({"terminals", "lanes", "commodities"})
EXCEL_COLUMNS = 16_384


def load_instance(
    reference: str | Path,
    *,
    demand: Source | Sequence[Source] = (),
    schedule: Source | None = None,
    outsourcing_cost: float | None = None,
    dialect: Dialect = DETECT,
) -> Loaded:
    """The instance that is a preset, a file or a folder of CSV files. A preset's name wins: ./paper is the file.

    The other parameters are those of `read_instance`.
    """
    if isinstance(reference, str) and is_preset(reference):
        return read_instance(
            [],
            onto=preset(reference),
            demand=demand,
            schedule=schedule,
            outsourcing_cost=outsourcing_cost,
            dialect=dialect,
        )
    path = Path(reference)
    try:
        if not path.exists():
            raise InputError(f"{reference}: is not a file, a folder or a preset; the presets are {listed(PRESETS)}")
        paths = (
            sorted(file for file in path.iterdir() if file.is_file() and is_data(file.name))
            if path.is_dir()
            else [path]
        )
        check_bytes(str(path), sum(file.stat().st_size for file in paths))
    except OSError as error:
        raise InputError(f"{reference}: cannot be read: {str(error.strerror).lower()}") from None
    name = instance_name(path.resolve().name) if path.is_dir() else None
    sources = [Source.open(file) for file in paths]
    return read_instance(
        sources, name=name, demand=demand, schedule=schedule, outsourcing_cost=outsourcing_cost, dialect=dialect
    )


def read_instance(
    sources: Source | Sequence[Source],
    *,
    name: str | None = None,
    onto: Instance | None = None,
    demand: Source | Sequence[Source] = (),
    schedule: Source | None = None,
    outsourcing_cost: float | None = None,
    dialect: Dialect = DETECT,
) -> Loaded:
    """The instance in some files, with its scenarios and its current schedule if they hold any.

    Parameters
    ----------
    sources
        A workbook; CSV tables, perhaps zipped; or JSON or a benchmark's file. Demand and a schedule may come with any.
    name
        What to call an instance whose tables do not name it. By default, the workbook's or the zip file's name.
    onto
        The instance that the demand and the schedule are for, if the files hold no network.
    demand
        Files of demand, which replace any among `sources`. A history also stands in for a missing table of freight.
    schedule
        A file with the current schedule, which replaces any among `sources`.
    outsourcing_cost
        Replaces that of every commodity.
    """
    sources = [sources] if isinstance(sources, Source) else sources
    if outsourcing_cost is not None and not 0 <= outsourcing_cost <= limits.AMOUNT:
        raise InputError(f"outsourcing_cost: must be a number from 0 to {limits.AMOUNT:g}, not {outsourcing_cost:g}")
    check_unpacked(sources)
    files = [file for source in sources for file in unpacked(source)]
    if len(files) > limits.FILES:
        raise InputError(f"{len(files):,} files are too many; the limit is {limits.FILES:,}")
    check_unpacked(files)

    demand = [demand] if isinstance(demand, Source) else demand or ()
    whole = [(file, read) for file in files if (read := _reader(file))]
    others = [file for file in files if not _reader(file)]
    if len(whole) > 1:
        raise InputError(
            f"{listed(file.name for file, _ in whole)}: give one instance, with its demand and its schedule"
        )
    with gathering() as asked:
        if whole:
            file, read = whole[0]
            loaded = read(file, outsourcing_cost, dialect)
        elif onto and not any(_holds_network(file, dialect) for file in others):
            loaded = Loaded(
                onto if outsourcing_cost is None else onto.with_outsourcing_cost(outsourcing_cost), is_added=True
            )
        else:
            tables = [file for file in others if not is_design(file) and file.suffix != ".dat"]
            sheets = [sheet for file in tables for sheet in open_sheets(file, dialect)]
            loaded = read_network(sheets, name or _name(sources, dialect), outsourcing_cost, dialect, demand, asked)
            others, demand = [file for file in others if is_design(file)], () if loaded.understood else demand
        if whole or loaded.is_added:
            unused = [f"{CHECK}{SERVICES_UNUSED}"] * bool(dialect.service) + dialect.clock_unused()
            loaded = replace(loaded, notes=(*unused, *loaded.notes))
        loaded = _with_companions(loaded, others, demand, schedule, dialect, asked)
        if loaded.understood and loaded.understood.account:
            loaded = checked(loaded, dialect, asked)
    return _with_answers(replace(loaded, questions=distinct(asked)), dialect)


def _with_answers(loaded: Loaded, dialect: Dialect) -> Loaded:
    """A reading with a note of the answers in force, which is stored with its case. They read the same files again."""
    standing = answered((each, each.suggested) for each in loaded.questions if each.setting != "keep")[0]
    if not (
        loaded.understood and any((dialect.keep, dialect.service, dialect.answer, dialect.skip_bad, standing.answer))
    ):
        return loaded
    given = dialect.model_dump(exclude_defaults=True)
    given |= {name: given.get(name, ()) + value for name, value in standing.model_dump(exclude_defaults=True).items()}
    return loaded.with_notes(after=[f"The files were read with these answers: {as_options(given)}"])


def tables_in(source: Source, dialect: Dialect = DETECT) -> frozenset[str]:
    """The titles of the tables that a file seems to hold, such as 'lanes' or 'scenarios'; none if that is unclear."""
    if is_design(source):
        return frozenset({"current_schedule"})
    with suppress(InputError):
        files = unpacked(source)
        if any(map(_reader, files)):
            return NETWORK
        sheets = [sheet for file in files for sheet in open_sheets(file, dialect)]
        roles = assign_roles(sheets, dialect)
        return frozenset({*roles.tables, *["scenarios"] * bool(roles.demand), *["settings"] * bool(roles.settings)})
    return frozenset()


def instance_json(instance: Instance) -> str:
    """An instance in the oldest format that holds it, with a line for each terminal, lane and commodity."""

    def written(value: Any) -> str:
        if isinstance(value, list) and value and isinstance(value[0], dict | list):
            return "[\n" + ",\n".join(f"    {json.dumps(row, ensure_ascii=False)}" for row in value) + "\n  ]"
        return json.dumps(value, ensure_ascii=False)

    fields = instance.model_dump(mode="json", exclude_none=True)
    return "{\n" + ",\n".join(f'  "{key}": {written(value)}' for key, value in fields.items()) + "\n}\n"


def instance_workbook(instance: Instance, scenarios: Scenarios | None = None) -> bytes:
    """An instance as a workbook that reads back equal, with drop-down lists and a guide to its columns."""
    from ssnd.files.network import template  # it needs pandas, which reading does not

    if scenarios and len(scenarios.commodities) >= EXCEL_COLUMNS:
        raise InputError(f"A sheet has {EXCEL_COLUMNS:,} columns, too few for these scenarios. Use CSV tables instead")
    return workbook_bytes(
        template.all_tables(instance, scenarios) | {GUIDE: template.guide()}, template.choices(instance)
    )


def instance_csv_zip(instance: Instance, scenarios: Scenarios | None = None) -> bytes:
    """An instance as a zip file of CSV tables that reads back equal."""
    from ssnd.files.network import template

    return csv_zip({title: frame for title, frame in template.all_tables(instance, scenarios).items() if len(frame)})


def _holds_network(source: Source, dialect: Dialect) -> bool:
    """A table called 'shipments' may be freight, but beside an instance it is taken for a history."""
    tables = tables_in(source, dialect) & NETWORK
    return bool(tables) and not (tables == {"commodities"} and "shipment" in source.name.casefold())


def _name(sources: Sequence[Source], dialect: Dialect) -> str:
    """That of the workbook or zip file with the network."""
    packed = [source for source in sources if is_zip(source) or is_workbook(source)]
    if len(packed) > 1:
        packed = [source for source in packed if "terminals" in tables_in(source, dialect)] or packed
    return instance_name(packed[0].stem) if packed else "unnamed"


def _with_companions(
    loaded: Loaded,
    files: Sequence[Source],
    demand: Sequence[Source],
    schedule: Source | None,
    dialect: Dialect,
    asked: list[Question],
) -> Loaded:
    """An instance with the schedule and the demand that were named as such, or else came among its `files`."""
    holds = {file: tables_in(file, dialect) for file in files}
    schedules = [schedule] if schedule else [file for file in files if "current_schedule" in holds[file]]
    if len(schedules) > 1:
        raise InputError(
            f"{listed(file.name for file in schedules)}: give one instance, and at most one schedule with it"
        )
    if schedules:
        scheduled = read_schedule(schedules[0], loaded.instance, dialect=dialect)
        loaded = replace(loaded, instance=scheduled.instance, notes=loaded.notes + scheduled.notes)
    if demand := demand or [
        file for file in files if "scenarios" in holds[file] or "current_schedule" not in holds[file]
    ]:
        return loaded.with_demand(demand_in_files(demand, loaded.instance, dialect, asked))
    return loaded


def _reader(source: Source) -> Callable[[Source, float | None, Dialect], Loaded] | None:
    """The reader of a file that holds a whole instance; None for a table."""
    if source.suffix in canad.SUFFIXES:
        return canad.read_canad
    if is_json(source):
        return None if is_design(source) else _read_json
    return read_timed if is_timed(source) else None


def _read_json(source: Source, outsourcing_cost: float | None, dialect: Dialect) -> Loaded:
    document, notes = read_json(source, dialect)
    if outsourcing_cost is not None and isinstance(commodities := document.get("commodities"), list):
        for commodity in commodities:
            if isinstance(commodity, dict):
                commodity["outsourcing_cost"] = outsourcing_cost
    with within(source.name):
        check_format(document, *FORMATS)
        for table, most in MOST_ROWS.items():
            if isinstance(rows := document.get(table), list) and len(rows) > most:
                raise InputError(f"{table}: has {len(rows):,} rows; the limit is {most:,}")
        return Loaded(Instance.parse(document), None, tuple(notes))
