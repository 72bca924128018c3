"""Instances in every format: JSON, a workbook, CSV tables, and the benchmarks' files."""

import json
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path, PureWindowsPath
from typing import Any

from ssnd import limits
from ssnd.errors import InputError
from ssnd.files import canad
from ssnd.files.demand import read_scenarios
from ssnd.files.documents import check_format, is_json, read_json
from ssnd.files.loaded import Loaded, instance_name
from ssnd.files.network.reading import MOST_ROWS, read_network
from ssnd.files.network.roles import GUIDE
from ssnd.files.sheets import csv_zip, workbook_bytes
from ssnd.files.source import DETECT, Dialect, Source, check_bytes, within
from ssnd.files.tabular.opening import open_sheets
from ssnd.files.tabular.sheet import listed
from ssnd.files.tabular.xlsx import is_workbook
from ssnd.files.timed import is_timed, read_timed
from ssnd.files.zips import check_unpacked, is_zip, unzip
from ssnd.instance.presets import PRESETS, preset
from ssnd.instance.types import Instance
from ssnd.scenarios.types import Scenarios

__all__ = ["Loaded", "instance_csv_zip", "instance_json", "instance_workbook", "load_instance", "read_instance"]

# What is read from a folder or a zip file. Canad's scenario files have no suffix, and are given on their own.
SUFFIXES = (".json", ".xlsx", ".xlsm", ".csv", ".tsv", ".txt", ".dat", *canad.SUFFIXES)


def load_instance(reference: str | Path, *, outsourcing_cost: float | None = None, dialect: Dialect = DETECT) -> Loaded:
    """The instance that is a preset, a file or a folder of CSV files. A preset's name wins: ./paper is the file."""
    if isinstance(reference, str) and reference in PRESETS:
        instance = preset(reference)
        return Loaded(instance if outsourcing_cost is None else instance.with_outsourcing_cost(outsourcing_cost))
    path = Path(reference)
    try:
        if not path.exists():
            raise InputError(f"{reference}: is not a file, a folder or a preset; the presets are {listed(PRESETS)}")
        if not path.is_dir():
            return read_instance([Source.open(path)], outsourcing_cost=outsourcing_cost, dialect=dialect)
        paths = sorted(file for file in path.iterdir() if file.is_file() and _is_data(file.name))
        check_bytes(str(path), sum(file.stat().st_size for file in paths))
    except OSError as error:
        raise InputError(f"{reference}: cannot be read: {str(error.strerror).lower()}") from None
    name = instance_name(path.resolve().name)
    return _read([Source.open(file) for file in paths], name, outsourcing_cost, dialect)


def read_instance(
    sources: Source | Sequence[Source], *, outsourcing_cost: float | None = None, dialect: Dialect = DETECT
) -> Loaded:
    """The instance in some files, with its scenarios if they hold any.

    Parameters
    ----------
    sources
        A workbook; CSV tables, perhaps zipped; or JSON or a benchmark's file, perhaps with a file of scenarios.
    outsourcing_cost
        Replaces that of every commodity.
    """
    sources = [sources] if isinstance(sources, Source) else sources
    check_unpacked(sources)
    name = next((instance_name(source.stem) for source in sources if is_zip(source)), "unnamed")
    return _read([file for source in sources for file in _unpacked(source)], name, outsourcing_cost, dialect)


def instance_json(instance: Instance) -> str:
    """An instance as ``ssnd-instance/1``, with a line for each terminal, lane and commodity."""

    def written(value: Any) -> str:
        if isinstance(value, list) and value and isinstance(value[0], dict | list):
            return "[\n" + ",\n".join(f"    {json.dumps(row, ensure_ascii=False)}" for row in value) + "\n  ]"
        return json.dumps(value, ensure_ascii=False)

    fields = instance.model_dump(mode="json", exclude_none=True)
    return "{\n" + ",\n".join(f'  "{key}": {written(value)}' for key, value in fields.items()) + "\n}\n"


def instance_workbook(instance: Instance, scenarios: Scenarios | None = None) -> bytes:
    """An instance as a workbook that reads back equal, with drop-down lists and a guide to its columns."""
    from ssnd.files.network import template  # it needs pandas, which reading does not

    return workbook_bytes(
        template.all_tables(instance, scenarios) | {GUIDE: template.guide()}, template.choices(instance)
    )


def instance_csv_zip(instance: Instance, scenarios: Scenarios | None = None) -> bytes:
    """An instance as a zip file of CSV tables that reads back equal."""
    from ssnd.files.network import template

    return csv_zip(template.all_tables(instance, scenarios))


def _is_data(name: str) -> bool:
    """Whether a file may hold data, and is not one of those that macOS and Excel leave about."""
    path = PureWindowsPath(name)
    return path.suffix.lower() in SUFFIXES and not path.name.startswith((".", "~$"))


def _unpacked(source: Source) -> list[Source]:
    if not is_zip(source) or is_workbook(source):
        return [source]
    parts = unzip(source)
    names = ("instance.json", "scenarios.csv") if "run.json" in parts else filter(_is_data, parts)  # a run's archive
    return [Source(name, parts[name]) for name in names if name in parts]


def _read(sources: Sequence[Source], name: str, outsourcing_cost: float | None, dialect: Dialect) -> Loaded:
    if outsourcing_cost is not None and not 0 <= outsourcing_cost <= limits.AMOUNT:
        raise InputError(f"outsourcing_cost: must be a number from 0 to {limits.AMOUNT:g}, not {outsourcing_cost:g}")
    if len(sources) > limits.FILES:
        raise InputError(f"{len(sources):,} files are too many; the limit is {limits.FILES:,}")
    check_unpacked(sources)
    whole = [source for source in sources if _reader(source)]
    others = [source for source in sources if source not in whole]
    if not whole:
        sheets = [sheet for source in sources if source.suffix != ".dat" for sheet in open_sheets(source, dialect)]
        return read_network(sheets, name, outsourcing_cost, dialect)
    if len(whole) > 1 or len(others) > 1:
        files = listed(source.name for source in (*whole, *others))
        raise InputError(f"{files}: give one instance, and at most one file of scenarios with it")
    read = _reader(whole[0])
    assert read is not None
    loaded = read(whole[0], outsourcing_cost, dialect)
    return replace(loaded, scenarios=read_scenarios(others[0], loaded.instance, dialect=dialect)) if others else loaded


def _reader(source: Source) -> Callable[[Source, float | None, Dialect], Loaded] | None:
    """The reader of a file that holds a whole instance; None for a table."""
    if source.suffix in canad.SUFFIXES:
        return canad.read_canad
    if is_json(source):
        return _read_json
    return read_timed if is_timed(source) else None


def _read_json(source: Source, outsourcing_cost: float | None, dialect: Dialect) -> Loaded:
    document, notes = read_json(source, dialect)
    if outsourcing_cost is not None and isinstance(commodities := document.get("commodities"), list):
        for commodity in commodities:
            if isinstance(commodity, dict):
                commodity["outsourcing_cost"] = outsourcing_cost
    with within(source.name):
        check_format(document, "ssnd-instance/1")
        for table, most in MOST_ROWS.items():
            if isinstance(rows := document.get(table), list) and len(rows) > most:
                raise InputError(f"{table}: has {len(rows):,} rows; the limit is {most:,}")
        return Loaded(Instance.parse(document), None, tuple(notes))
